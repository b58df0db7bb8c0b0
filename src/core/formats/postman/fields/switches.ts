/** The keys of the auth rows that are on or off. */
export const SWITCH = /^(is|add|use|disable|include|show)[A-Z]/;

/** An auth row's value as a boolean, if it is a switch. Postman would take the text "false" for one that is on. */
export function authSwitch({ key, value }: { key: string; value: string }): boolean | undefined {
  const isSwitch = SWITCH.test(key) && /^(true|false)$/.test(value);
  return isSwitch ? value === "true" : undefined;
}
