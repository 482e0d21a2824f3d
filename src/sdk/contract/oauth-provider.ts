/** An OAuth 2 provider, as data. */
export interface OAuthProvider {
  /** Absent where the provider has no consent page. */
  authorizationUrl?: string;
  tokenUrl: string;
  scopes: string[];
  /** The default is a space. */
  scopeSeparator?: string;
  /** Added to the consent page's query, such as `access_type: 'offline'`. */
  authorizationParams?: Record<string, string>;
  /** Added to every token request. */
  tokenParams?: Record<string, string>;
  /** Where the client's id and secret go. The default is `body`. */
  clientAuth?: 'body' | 'basic';
  /** The default is `form`. */
  tokenEncoding?: 'form' | 'json';
  /** Field paths into the token answer, where they differ from RFC 6749. */
  tokenPaths?: { accessToken?: string; refreshToken?: string; expiresIn?: string };
}
