/** The ECN field of the IP header (RFC 3168 section 5). */
export const Ecn = { notEct: 0, ect1: 1, ect0: 2, ce: 3 } as const;
export type Ecn = (typeof Ecn)[keyof typeof Ecn];

export const ECN_NAMES = ['not-ect', 'ect1', 'ect0', 'ce'] as const;
