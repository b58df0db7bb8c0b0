// JetBrains' $random. Its FAMILY.MEMBER forms come from Java Faker, and are mapped to faker.js where possible.

import { lazy } from "../../../base/lazy";
import { variableError } from "./error";
import { GENERATORS } from "./generators";

const faker = lazy<typeof import("@faker-js/faker/locale/en.js").default>(() =>
  require("@faker-js/faker/locale/en.js"),
);

/** Members that have the same name in both. */
const SAME: Record<string, string> = {
  address: `city cityName cityPrefix citySuffix country countryCode latitude longitude secondaryAddress state
    stateAbbr streetAddress streetName streetPrefix streetSuffix timeZone zipCode`,
  commerce: "color department price productName",
  company: "bs catchPhrase",
  finance: "bic iban",
  hacker: "abbreviation adjective ingverb noun verb",
  internet: "avatar domainName domainSuffix domainWord password url",
  lorem: "paragraph paragraphs sentence sentences word words",
  name: "firstName lastName prefix suffix",
};

/** Each member as a template of faker.js, in which # is a digit. */
const TEMPLATES = new Map<string, string>([
  ...Object.entries(SAME).flatMap(([family, members]) =>
    members.split(/\s+/).map((member) => [`${family}.${member}`, `{{${family}.${member}}}`] as const),
  ),
  ...Object.entries({
    "address.buildingNumber": "1##",
    "address.streetAddressNumber": "1##",
    "address.fullAddress": "{{address.streetAddress}}, {{address.city}}, {{address.stateAbbr}} #####",
    "business.creditCardNumber": "{{finance.creditCardNumber}}",
    "color.name": "{{commerce.color}}",
    "color.hex": "{{internet.color}}",
    "commerce.material": "{{commerce.productMaterial}}",
    "company.name": "{{company.companyName}}",
    "company.suffix": "{{company.companySuffix}}",
    "company.buzzword": "{{company.catchPhraseAdjective}}",
    "company.industry": "{{commerce.department}}",
    "company.profession": "{{name.jobType}}",
    "company.url": "www.{{internet.domainName}}",
    "finance.creditCard": "{{finance.creditCardNumber}}",
    "internet.emailAddress": "{{internet.email}}",
    "internet.safeEmailAddress": "{{internet.exampleEmail}}",
    "internet.ipV4Address": "{{internet.ip}}",
    "internet.ipV6Address": "{{internet.ipv6}}",
    "internet.macAddress": "{{internet.mac}}",
    "internet.slug": "{{lorem.slug}}",
    "internet.userAgentAny": "{{internet.userAgent}}",
    "internet.uuid": "{{datatype.uuid}}",
    "name.name": "{{name.findName}}",
    "name.fullName": "{{name.findName}}",
    "name.nameWithMiddle": "{{name.firstName}} {{name.firstName}} {{name.lastName}}",
    "name.title": "{{name.jobTitle}}",
    "name.username": "{{internet.userName}}",
    "phoneNumber.phoneNumber": "{{phone.phoneNumber}}",
    "phoneNumber.cellPhone": "{{phone.phoneNumberFormat}}",
    "phoneNumber.extension": "####",
    "phoneNumber.subscriberNumber": "####",
  }),
]);
/** These take a count. */
const COUNTED = /^lorem\.(?!word$)/;

function unknownMemberError(name: string, family: string): Error {
  const paths = [...TEMPLATES.keys()];
  const members = paths.filter((path) => path.startsWith(`${family}.`)).map((path) => path.split(".")[1]);
  const families = [...new Set(paths.map((path) => path.split(".")[0]))];
  const choice = members.length
    ? `For ${family}, choose from: ${members.join(", ")}.`
    : `Choose from: integer, float, alphabetic, alphanumeric, hexadecimal, email, uuid, bool, number, crypto, ${families.join(", ")}.`;
  return variableError(name, `is not a value that Perseus can generate. ${choice}`);
}

function fake(name: string, path: string, args: string[]): string {
  const template = TEMPLATES.get(path);
  if (!template) throw unknownMemberError(name, path.split(".")[0] ?? "");
  const count = args.join();
  if (count && !(COUNTED.test(path) && /^[1-9]\d{0,3}$/.test(count)))
    throw variableError(
      name,
      COUNTED.test(path) ? "takes a count from 1 to 9999." : "takes no arguments here. Remove them.",
    );
  return faker().fake(count ? `{{${path}(${count})}}` : faker().helpers.replaceSymbolWithNumber(template));
}

/** `call` is what follows `$random`, such as `.integer(1, 10)`. */
export function random(name: string, call: string): string {
  const [, path, list = ""] = /^\.([\w.]+)\s*(?:\(([^()]*)\))?$/.exec(call.replace(/\(\)(?=\.)/g, "")) ?? [];
  if (!path)
    throw variableError(name, "cannot be read. Write it as {{$random.integer(1, 10)}} or {{$random.email}}.");
  const args = list.trim() ? list.split(",").map((each) => each.trim()) : [];
  return GENERATORS.get(path)?.(name, args) ?? fake(name, path, args);
}
