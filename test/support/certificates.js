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
export const CERTIFICATES = {
  valid: issue("server", named("localhost")),
  expired: issue("server", named("localhost"), { days: -1 }),
  misnamed: issue("server", named("other.localhost")),
  selfSigned: issue("alone", named("localhost"), { issuer: "alone" }),
  client: issue("client", []),
};
