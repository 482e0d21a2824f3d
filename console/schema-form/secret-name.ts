const SECRET_NAME =
  /authoriz|auth(?!or)|key(?!word)|token|secret|passw|passphrase|(^|[-_])pass$|pwd|jwt|hmac|cookie|session|sig$|signature|credential|assertion|verifier/i;
const PAGING_NAME = /page|next|continu|type/i;

/** Where no schema tells a secret, as in headers and bodies, the name of its field does. */
export const isSecretName = (name = '') => SECRET_NAME.test(name) && !PAGING_NAME.test(name);
