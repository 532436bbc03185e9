/** CommonJS cannot take the default export of these libraries from `require`, so a CommonJS bundle must hold them. */
export const ES_MODULE_LIBRARIES = ['string-width', 'tinyqueue', 'wrap-ansi'];
