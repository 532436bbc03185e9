/** What all the UDP sockets of this thread have received, by which the command judges its load. */
export const traffic = { datagrams: 0 };
