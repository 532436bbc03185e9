// The token is kept for this tab only, and out of the address bar.
const KEY = 'rtpipe-token';

/** For a browser that refuses storage. */
let given: string | null = null;

export function saveToken(token: string): void {
  given = token;
  try {
    sessionStorage.setItem(KEY, token);
  } catch {
    // It then lasts until the page is loaded again.
  }
}

export function loadToken(): string | null {
  const inAddress = new URLSearchParams(location.hash.slice(1) || location.search).get('token');
  if (inAddress !== null) {
    saveToken(inAddress);
    history.replaceState(null, '', location.pathname);
  }
  try {
    return given ?? sessionStorage.getItem(KEY);
  } catch {
    return null;
  }
}
