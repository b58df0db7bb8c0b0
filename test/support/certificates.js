import { generateKeyPairSync } from "node:crypto";
import forge from "node-forge";

const { pki } = forge;
const DAY = 86_400_000;
const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({
  type: "pkcs1",
  format: "pem",
});
const privateKey = pki.privateKeyFromPem(key);
let serial = 10;

function issue(name, extensions, { issuer = "Test CA", days = 1 } = {}) {
  const certificate = pki.createCertificate();
  certificate.publicKey = pki.setRsaPublicKey(privateKey.n, privateKey.e);
  certificate.serialNumber = String(++serial);
  certificate.validity.notBefore = new Date(Date.now() - 3 * DAY);
  certificate.validity.notAfter = new Date(Date.now() + days * DAY);
  certificate.setSubject([{ name: "commonName", value: name }]);
  certificate.setIssuer([{ name: "commonName", value: issuer }]);
  certificate.setExtensions(extensions);
  certificate.sign(privateKey, forge.md.sha256.create());
  return { key, cert: pki.certificateToPem(certificate) };
}

const named = (value) => [{ name: "subjectAltName", altNames: [{ type: 2, value }] }];

export const CA = issue("Test CA", [{ name: "basicConstraints", cA: true }]).cert;
export const OTHER_CA = issue("Other CA", [{ name: "basicConstraints", cA: true }], {
  issuer: "Other CA",
}).cert;

/** The client's certificate and key as PKCS #12. A legacy file names 40-bit RC2 as its cipher. */
export function clientPfx(passphrase, isLegacy = false) {
  const chain = [CERTIFICATES.client.cert, OTHER_CA].map((pem) => pki.certificateFromPem(pem));
  const pfx = forge.pkcs12.toPkcs12Asn1(privateKey, chain, passphrase, { algorithm: "3des" });
  const der = () => Buffer.from(forge.asn1.toDer(pfx).getBytes(), "latin1");
  if (!isLegacy) return der();
  // node-forge writes no RC2, so the cipher's OID is changed, and the checksum made anew.
  const content = pfx.value[1].value[1].value[0];
  const [digestInfo, salt] = pfx.value[2].value;
  content.value = content.value.replace("\x0d\x01\x0c\x01\x03", "\x0d\x01\x0c\x01\x06");
  const mac = forge.hmac.create();
  mac.start("sha1", forge.pkcs12.generateKey(passphrase, forge.util.createBuffer(salt.value), 3, 2048, 20));
  mac.update(content.value);
  digestInfo.value[1].value = mac.getMac().getBytes();
  return der();
}

export const CERTIFICATES = {
  valid: issue("server", named("localhost")),
  expired: issue("server", named("localhost"), { days: -1 }),
  misnamed: issue("server", named("other.localhost")),
  selfSigned: issue("alone", named("localhost"), { issuer: "alone" }),
  client: issue("client", []),
};
