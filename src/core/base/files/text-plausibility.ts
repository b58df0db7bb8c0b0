// Scores how implausible a decoded text is. In the wrong code page, words mix alphabets and contain symbols.
// That shows in a single word, while letter statistics need a whole paragraph.

import { lazy } from "../lazy";

const GERMAN = /^[a-zäöüßé]+$/;

/** By region, the letters that the words of one language use. */
const ALPHABETS = {
  western: [
    /^[a-zàâæçéèêëîïôœùûüÿ]+$/, // French
    GERMAN,
    /^[a-záéíóúüñ]+$/, // Spanish
    /^([a-záàâãçéêíóôúü]|õe)+$/, // Portuguese
    /^[a-zàèéíïòóúüç]+$/, // Catalan
    /^[a-z]*[ìò]$/, // Italian
    /^[a-zæøåé]+$/, // Danish, Norwegian
    /^[a-zåäöéšž]+$/, // Swedish, Finnish
  ],
  central: [
    GERMAN,
    /^[a-ząćęłńóśźż]+$/, // Polish
    /^[a-záčďéěíňóřšťúůýž]+$/, // Czech
    /^[a-záäčďéíĺľňóôŕšťúýž]+$/, // Slovak
    /^[a-záéíóöőúüű]+$/, // Hungarian
    /^[a-zčćđšž]+$/, // Croatian, Slovene
    /^[a-zăâîşţ]+$/, // Romanian
  ],
  turkish: [/^[a-zçğıöşüâîû]+$/],
  baltic: [
    /^[a-ząčęėįšųūž]+$/, // Lithuanian
    /^[a-zāčēģīķļņšūž]+$/, // Latvian
    /^[a-zäöõüšž]+$/, // Estonian
  ],
  other: [],
} satisfies Record<string, RegExp[]>;
export type Region = keyof typeof ALPHABETS;

/** Turkish decoded as windows-1252 looks like Icelandic, but lacks its accented vowels. */
const ICELANDIC = /^[a-zþáðéíóúýæö]+$/;
const isIcelandic = (text: string): boolean => /[ðþ]/i.test(text) && /[áéíóúæ]/i.test(text);

// Patterns with Unicode properties take milliseconds to build, and most runs never use them.
const scripts = lazy(() => [
  /^[\p{sc=Cyrillic}]+$/u,
  /^[\p{sc=Greek}]+$/u,
  /^[א-ת]+$/u,
  /^[\p{scx=Arabic}]+$/u,
  /^[ก-ฮเ-ไ]\p{sc=Thai}*$/u,
]);

/** Letter sequences that do not occur in the languages of each script. */
const misspellings = lazy(() => [
  /\p{Ll}\P{ASCII}(?<=\p{Lu})|\P{ASCII}(?<=\p{Ll})\p{Lu}(?!\p{Ll})|^\P{ASCII}(?<=\p{Ll})\p{Lu}|\p{Lu}{2}\P{ASCII}(?<=\p{Ll})(?<!ß)/u,
  /^[^аеёиоуыэюяіїєАЕЁИОУЫЭЮЯІЇЄ\P{sc=Cyrillic}]{4,}$|^[ъыьЪЫЬ]|[бвгджзклмнпрстфхцчшщ]{5}|[аеиоуыэюя][ыьъ]|[ђѓќљњћџѕЂЃЌЉЊЋЏЅ]/u,
  /ς.|σ$|(?<![αεου])[ΰΐϊϋ]|^.[α-ω]{4,}$|[άέήίόύώ].*[άέήίόύώ]/u,
  /[ךםןףץ].|.[כמנצ]$/u,
  /[ةى]./u,
  /è[aeou]|[a-z]þ$|^ð|[bcdfghjklmnpqrstvwxz]ù[a-z]|^(?!çà)[À-ÿ]{2}$/,
]);

const cjk = lazy(() => /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{scx=Hangul}]/u);

const lowerCase = (word: string): string => word.replaceAll("İ", "i").toLowerCase();

function wordPenalty(word: string, alphabets: readonly RegExp[]): number {
  // A single ideograph among Latin letters is a misread accented letter and the byte after it.
  if (cjk().test(word)) return /[A-Za-z]/.test(word) && !/\P{ASCII}{2}/u.test(word) ? 1.5 : 0;
  const misspelt = misspellings().some((pattern) => pattern.test(word)) ? 1 : 0;
  if (scripts().some((script) => script.test(word))) return misspelt;
  if (/^(\d*[ªº]|[NnA-Z][ªº]|µ[A-Za-z]{0,3})$/.test(word)) return 0;
  const lower = lowerCase(word);
  if (/^\P{ASCII}{3,}$/u.test(word)) return 2;
  return misspelt + (alphabets.some((alphabet) => alphabet.test(lower)) ? 0 : 1);
}

/** Symbols in unlikely positions, and symbols that text rarely contains. */
const misplacedSymbol = lazy(
  () =>
    /(?<=\p{L})[^\p{L}\p{M}\p{ASCII}\s’‘´–—·…\u00ad\u3000-\u303f\uff00-\uff65・،](?=\p{L})|(?<=[a-z])[\u3000-\u303f](?=[a-z])|[£¥©®±¼½¾¹³§¶÷×](?=\p{L}{2})|(?<=\p{L}{2})[£¥±¼½¾¹³§¶¿¡‚„]|(?<=\p{L})[´·](?=\P{ASCII})|[¤¦¨¬¯¸ˆ˜ˇ˘˙˛˝†‡‰ƒ\u2500-\u259f\uff66-\uff9f\p{Co}]/gu,
);

/** Two symbols in a row, of which at least one is not punctuation. */
const SYMBOL_PAIR = /(?=.?[¢£¥§©®°±²³¶¹¼½¾×÷¡¿´·])[¡-¿×÷]{2}/g;

function wordsOf(text: string): string[] {
  return (text.match(/[\p{L}\p{M}]+/gu) ?? []).filter((word) => /\P{ASCII}/u.test(word));
}

/** Returns zero for plausible text, and about one for each implausible word or symbol. */
export function implausibilityOf(text: string, region: Region): number {
  const alphabets = [...ALPHABETS[region], ...(region === "western" && isIcelandic(text) ? [ICELANDIC] : [])];
  // Western files often hold names from several countries.
  const mixture = region !== "western" && mixesLanguages(text, alphabets) ? 0.5 : 0;
  const symbols = (text.match(misplacedSymbol())?.length ?? 0) + (text.match(SYMBOL_PAIR)?.length ?? 0);
  return wordsOf(text).reduce((sum, word) => sum + wordPenalty(word, alphabets), symbols + mixture);
}

/** Whether the words in Latin letters need the alphabets of several languages. */
function mixesLanguages(text: string, alphabets: readonly RegExp[]): boolean {
  const words = wordsOf(text)
    .filter((word) => /^\p{sc=Latin}+$/u.test(word))
    .map(lowerCase);
  return words.length > 0 && !alphabets.some((alphabet) => words.every((word) => alphabet.test(word)));
}
