import type { Vault } from './vault.js';

export const SEALED_PREFIX = 'sealed:';

async function deriveKeyPair(vault: Vault, tenantId: string) {
  const { default: sodium } = await import('libsodium-wrappers');
  await sodium.ready;
  return { sodium, ...sodium.crypto_box_seed_keypair(vault.derive(`sealed boxes/${tenantId}`)) };
}

/** Each tenant has its own, so that no tenant can have another's box opened. */
export async function sealingKeyOf(vault: Vault, tenantId: string): Promise<string> {
  return Buffer.from((await deriveKeyPair(vault, tenantId)).publicKey).toString('base64');
}

/** The secret in `sealed:BASE64`, unless the box is damaged or meant for another key. */
export async function openBox(
  vault: Vault,
  tenantId: string,
  sealed: string,
): Promise<string | undefined> {
  const { sodium, publicKey, privateKey } = await deriveKeyPair(vault, tenantId);
  const box = Uint8Array.from(Buffer.from(sealed.slice(SEALED_PREFIX.length), 'base64'));
  try {
    return sodium.crypto_box_seal_open(box, publicKey, privateKey, 'text');
  } catch {
    return undefined;
  }
}
