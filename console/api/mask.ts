/** How the API shows a stored secret. Sent back, it keeps that secret. */
export const MASK = '********';
