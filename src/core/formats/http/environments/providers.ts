// Visual Studio's "providers": values that name a secret store in place of the secret.

import { isObject, type Json } from "../../../base/json/value";
import { variableError } from "../variables/error";

const PROVIDERS = /^(AspnetUserSecrets|AzureKeyVault|Encrypted)$/i;

/** Any other object is a value, even if it has a field named "provider". */
export function secretProviderOf(value: Json | undefined): string | undefined {
  if (!isObject(value) || typeof value.provider !== "string") return undefined;
  return PROVIDERS.test(value.provider) || value.secretName !== undefined ? value.provider : undefined;
}

/** Throws if the value of the variable `name` names a provider. */
export function refuseSecretProvider(name: string, value: Json | undefined): undefined {
  const provider = secretProviderOf(value);
  if (provider)
    throw variableError(
      name,
      `comes from the provider ${provider}, which only Visual Studio reads. Give its value in http-client.env.json.user or .env.`,
    );
}
