// Parses a `.proto` file into the descriptor that protoc or reflection would give, except that type names are
// not resolved yet. protobufjs's parser refuses many files that protoc takes, and misreads some groups.

import { create, fromJson, type JsonObject } from "@bufbuild/protobuf";
import {
  type DescriptorProto,
  DescriptorProtoSchema,
  Edition,
  type EnumDescriptorProto,
  EnumDescriptorProtoSchema,
  EnumValueDescriptorProtoSchema,
  FeatureSetSchema,
  type FieldDescriptorProto,
  FieldDescriptorProtoSchema,
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
  FileOptionsSchema,
  FieldDescriptorProto_Label as Label,
  MessageOptionsSchema,
  type MethodDescriptorProto,
  MethodDescriptorProtoSchema,
  MethodOptionsSchema,
  OneofDescriptorProtoSchema,
  ServiceDescriptorProtoSchema,
  FieldDescriptorProto_Type as Type,
} from "@bufbuild/protobuf/wkt";
import { quoted } from "../../base/schema/mismatch";
import { camelCase } from "./names";
import { type ProtoOptions, readOption, readOptionList } from "./options";
import { type ProtoToken, TokenReader } from "./tokens";

const SCALAR = /^(?:double|float|[us]?int(?:32|64)|s?fixed(?:32|64)|bool|string|bytes)$/;
const MAP_KEY = /^(?:[us]?int(?:32|64)|s?fixed(?:32|64)|bool|string)$/;
const LABELS = new Map([
  ["optional", Label.OPTIONAL],
  ["required", Label.REQUIRED],
  ["repeated", Label.REPEATED],
]);
const EDITIONS = new Map([
  ["2023", Edition.EDITION_2023],
  ["2024", Edition.EDITION_2024],
]);
/** The limit for the extensions of a MessageSet, which is higher than for other fields. */
const MAX_FIELD_NUMBER = 2 ** 31 - 1;
const MAX_DEPTH = 100;

export type TypeKind = Type.MESSAGE | Type.ENUM;

interface ProtoDeclaration {
  line: number;
  comment?: string;
  /** Set for a message or an enum. */
  kind?: TypeKind;
}

/** A use of a type's name. `bind` writes the full name into the descriptor. */
export interface TypeReference {
  name: string;
  /** Where the name is used, such as `.Item`, without the package. */
  scope: string;
  line: number;
  bind(typeName: string, kind: TypeKind): void;
}

export interface ParsedProto {
  descriptor: FileDescriptorProto;
  /** By name within the package, with a leading dot. */
  declared: Map<string, ProtoDeclaration>;
  references: TypeReference[];
  importLines: Map<string, number>;
}

/** A file or a message, in which types and extensions are declared. */
interface Scope {
  name: string;
  messages: DescriptorProto[];
  owner: FileDescriptorProto | DescriptorProto;
}

/** The options that every kind of declaration has. */
function commonOptions({ deprecated, features }: ProtoOptions) {
  const known = features && fromJson(FeatureSetSchema, features as JsonObject, { ignoreUnknownFields: true });
  return { deprecated, features: known };
}

class ProtoParser implements ParsedProto {
  readonly descriptor = create(FileDescriptorProtoSchema, { syntax: "proto2" });
  readonly declared = new Map<string, ProtoDeclaration>();
  readonly references: TypeReference[] = [];
  readonly importLines = new Map<string, number>();
  #depth = 0;

  constructor(private readonly tokens: TokenReader) {}

  readFile(): void {
    const { tokens, descriptor } = this;
    const scope = { name: "", messages: descriptor.messageType, owner: descriptor };
    const options: ProtoOptions = {};
    while (!tokens.isAtEnd) {
      const start = tokens.peek();
      if (this.#readOptionOrEmpty(options) || this.#readDefinition(scope)) continue;
      if (tokens.accept("service")) this.#readService(start);
      // protoc wants the syntax first, but other tools let it follow the package and the imports.
      else if (this.declared.size === 0 && /^(?:syntax|edition)$/.test(start.text)) this.#readSyntax();
      else if (tokens.accept("import")) this.#readImport(start);
      else if (!descriptor.package && tokens.accept("package")) {
        descriptor.package = tokens.dottedName();
        tokens.expect(";");
      } else throw tokens.unexpected("a message, enum or service");
    }
    descriptor.options = create(FileOptionsSchema, commonOptions(options));
  }

  #readSyntax(): void {
    const { tokens, descriptor } = this;
    const start = tokens.peek();
    tokens.name();
    tokens.expect("=");
    const value = tokens.string();
    const edition = start.text === "edition" && EDITIONS.get(value);
    if (edition) Object.assign(descriptor, { syntax: "editions", edition });
    else if (start.text === "syntax" && /^proto[23]$/.test(value)) descriptor.syntax = value;
    else {
      const known = `proto2, proto3 and the editions ${[...EDITIONS.keys()].join(" and ")}`;
      throw tokens.error(`the ${start.text} is ${quoted(value)}, but Perseus reads ${known}`, start);
    }
    tokens.expect(";");
  }

  #readImport({ line }: ProtoToken): void {
    const { tokens } = this;
    if (!tokens.isAtString) tokens.match(/^(?:public|weak|option)$/, "a string");
    this.importLines.set(tokens.string(), line);
    tokens.expect(";");
  }

  #readOptionOrEmpty(options: ProtoOptions): boolean {
    if (this.tokens.accept(";")) return true;
    if (!this.tokens.accept("option")) return false;
    readOption(this.tokens, options);
    this.tokens.expect(";");
    return true;
  }

  /** Reads the rest of a block whose `{` has been read. Returns its options. */
  #readBlock(readStatement: () => void): ProtoOptions {
    const options: ProtoOptions = {};
    if (++this.#depth > MAX_DEPTH) throw this.tokens.error("the messages are nested too deeply");
    while (!this.tokens.accept("}")) if (!this.#readOptionOrEmpty(options)) readStatement();
    this.#depth--;
    return options;
  }

  /** Must be called after the `;` or `{` of the declaration, which a comment may follow. */
  #declare(scope: string, name: string, start: ProtoToken, kind?: TypeKind): string {
    const full = `${scope}.${name}`;
    if (this.declared.has(full)) throw this.tokens.error(`duplicate name ${name}`, start);
    this.declared.set(full, {
      line: start.line,
      comment: start.leadingComment ?? this.tokens.previous?.trailingComment,
      kind,
    });
    return full;
  }

  /** Reads `Name {`. */
  #readBlockStart(scope: string, start: ProtoToken, kind?: TypeKind): [name: string, full: string] {
    const name = this.tokens.name();
    this.tokens.expect("{");
    return [name, this.#declare(scope, name, start, kind)];
  }

  /** Reads a message, an enum or a block of extensions, if one comes next. */
  #readDefinition(scope: Scope): boolean {
    const { tokens } = this;
    const start = tokens.peek();
    const hasVisibility =
      /^(?:export|local)$/.test(start.text) && /^(?:message|enum)$/.test(tokens.peek(1).text);
    if (hasVisibility && tokens.peek(2).text !== "=") tokens.name();
    if (tokens.accept("message"))
      this.#readMessage(scope, ...this.#readBlockStart(scope.name, start, Type.MESSAGE));
    else if (tokens.accept("enum"))
      this.#readEnum(scope, ...this.#readBlockStart(scope.name, start, Type.ENUM));
    else if (tokens.accept("extend")) this.#readExtensions(scope, start);
    else return false;
    return true;
  }

  /** Skips a `reserved` or `extensions` statement, which does not change a message. */
  #skipRanges(keyword: string): boolean {
    const { tokens } = this;
    if (!tokens.accept(keyword)) return false;
    do {
      if (tokens.isAtString) tokens.string();
      else if (/^[A-Za-z_]/.test(tokens.peek().text)) tokens.name();
      else tokens.integer();
      if (tokens.accept("to") && !tokens.accept("max")) tokens.integer();
    } while (tokens.accept(","));
    readOptionList(tokens);
    tokens.expect(";");
    return true;
  }

  #readMessage(outer: Scope, name: string, full: string): void {
    const { tokens } = this;
    const message = create(DescriptorProtoSchema, { name });
    const scope = { name: full, messages: message.nestedType, owner: message };
    const numbers = new Set<number>();
    const addField = (oneofIndex?: number): void => {
      const start = tokens.peek();
      const field = this.#readField(scope, oneofIndex !== undefined);
      if (numbers.has(field.number)) throw tokens.error(`duplicate field number ${field.number}`, start);
      numbers.add(field.number);
      if (oneofIndex !== undefined) field.oneofIndex = oneofIndex;
      message.field.push(field);
    };
    const options = this.#readBlock(() => {
      if (tokens.accept("oneof")) {
        const count = message.oneofDecl.push(create(OneofDescriptorProtoSchema, { name: tokens.name() }));
        tokens.expect("{");
        this.#readBlock(() => addField(count - 1));
      } else if (
        !this.#readDefinition(scope) &&
        !this.#skipRanges("reserved") &&
        !this.#skipRanges("extensions")
      )
        addField();
    });
    message.options = create(MessageOptionsSchema, commonOptions(options));
    outer.messages.push(message);
  }

  #readExtensions(scope: Scope, { line }: ProtoToken): void {
    const name = this.tokens.dottedName();
    this.tokens.expect("{");
    this.#readBlock(() => {
      const field = this.#readField(scope, false);
      this.references.push({
        name,
        scope: scope.name,
        line,
        bind: (typeName) => (field.extendee = typeName),
      });
      scope.owner.extension.push(field);
    });
  }

  #setType(field: FieldDescriptorProto, name: string, scope: Scope, { line }: ProtoToken): void {
    const bind: TypeReference["bind"] = (typeName, kind) =>
      Object.assign(field, { typeName, type: field.type === Type.GROUP ? Type.GROUP : kind });
    if (SCALAR.test(name)) field.type = Type[name.toUpperCase() as keyof typeof Type];
    else this.references.push({ name, scope: scope.name, line, bind });
  }

  /** Reads `map<key, value>`, and returns the fields of its entry. */
  #readMapTypes(scope: Scope): FieldDescriptorProto[] {
    const { tokens } = this;
    const start = tokens.peek();
    tokens.expect("map");
    tokens.expect("<");
    const key = tokens.match(MAP_KEY, "an integer type, bool or string");
    tokens.expect(",");
    const value = tokens.dottedName();
    tokens.expect(">");
    return Object.entries({ key, value }).map(([name, type], i) => {
      const field = create(FieldDescriptorProtoSchema, { name, number: i + 1, label: Label.OPTIONAL });
      this.#setType(field, type, scope, start);
      return field;
    });
  }

  #readLabel(isInOneof: boolean): Label | undefined {
    const { tokens, descriptor } = this;
    const { text } = tokens.peek();
    const label = LABELS.get(text);
    const isProto2 = descriptor.syntax === "proto2";
    if (!label && isProto2 && !isInOneof) throw tokens.unexpected("optional, required or repeated in proto2");
    if (!label) return undefined;
    const isKnown =
      isProto2 || label === Label.REPEATED || (descriptor.syntax === "proto3" && text === "optional");
    if (isInOneof || !isKnown)
      throw tokens.error(`"${text}" is not allowed in ${isInOneof ? "a oneof" : descriptor.syntax}`);
    tokens.name();
    return label;
  }

  /** A map or a group also adds a message type to the scope. */
  #readField(scope: Scope, isInOneof: boolean): FieldDescriptorProto {
    const { tokens } = this;
    const start = tokens.peek();
    const entry = start.text === "map" && tokens.peek(1).text === "<" ? this.#readMapTypes(scope) : undefined;
    const label = entry ? Label.REPEATED : this.#readLabel(isInOneof);
    const type = entry ? "" : tokens.dottedName();
    const typedName = tokens.name();
    tokens.expect("=");
    const number = tokens.integer();
    if (number < 1 || number > MAX_FIELD_NUMBER)
      throw tokens.error(`the field number ${number} is out of range`, start);
    const options = readOptionList(tokens);
    const isGroup = type === "group" && this.descriptor.syntax === "proto2";
    const name = isGroup ? typedName.toLowerCase() : typedName;
    tokens.expect(isGroup ? "{" : ";");
    this.#declare(scope.name, name, start);
    const field = create(FieldDescriptorProtoSchema, {
      name,
      number,
      label: label ?? Label.OPTIONAL,
      jsonName: options.json_name ?? camelCase(name),
      proto3Optional: label === Label.OPTIONAL && this.descriptor.syntax === "proto3",
      options: { ...commonOptions(options), packed: options.packed },
    });
    const ownType = entry ? `${camelCase(`_${name}`)}Entry` : isGroup ? typedName : undefined;
    this.#setType(field, ownType ?? type, scope, start);
    if (!ownType) return field;
    const full = this.#declare(scope.name, ownType, start, Type.MESSAGE);
    if (entry)
      scope.messages.push(
        create(DescriptorProtoSchema, { name: ownType, field: entry, options: { mapEntry: true } }),
      );
    else {
      field.type = Type.GROUP;
      this.#readMessage(scope, ownType, full);
    }
    return field;
  }

  #readEnum(outer: Scope, name: string, full: string): void {
    const { tokens } = this;
    const value: EnumDescriptorProto["value"] = [];
    const options = this.#readBlock(() => {
      if (tokens.peek(1).text !== "=" && this.#skipRanges("reserved")) return;
      const start = tokens.peek();
      const member = tokens.name();
      tokens.expect("=");
      const number = tokens.integer();
      const own = commonOptions(readOptionList(tokens));
      tokens.expect(";");
      this.#declare(full, member, start);
      value.push(create(EnumValueDescriptorProtoSchema, { name: member, number, options: own }));
    });
    outer.owner.enumType.push(
      create(EnumDescriptorProtoSchema, { name, value, options: commonOptions(options) }),
    );
  }

  #readService(start: ProtoToken): void {
    const [name, full] = this.#readBlockStart("", start);
    const method: MethodDescriptorProto[] = [];
    const options = commonOptions(this.#readBlock(() => method.push(this.#readMethod(full))));
    this.descriptor.service.push(create(ServiceDescriptorProtoSchema, { name, method, options }));
  }

  #readMethod(scope: string): MethodDescriptorProto {
    const { tokens } = this;
    const start = tokens.peek();
    tokens.expect("rpc");
    const method = create(MethodDescriptorProtoSchema, { name: tokens.name() });
    /** Returns whether it is a stream. */
    const readType = (key: "inputType" | "outputType"): boolean => {
      tokens.expect("(");
      const isStream = tokens.accept("stream");
      const name = tokens.dottedName();
      this.references.push({ name, scope, line: start.line, bind: (typeName) => (method[key] = typeName) });
      tokens.expect(")");
      return isStream;
    };
    method.clientStreaming = readType("inputType");
    tokens.expect("returns");
    method.serverStreaming = readType("outputType");
    const hasBlock = tokens.match(/^[;{]$/, '";"') === "{";
    this.#declare(scope, method.name, start);
    const refuse = (): never => {
      throw tokens.unexpected("an option");
    };
    if (hasBlock) method.options = create(MethodOptionsSchema, commonOptions(this.#readBlock(refuse)));
    return method;
  }
}

/** Throws an error that names the file and the line. */
export function parseProto(source: string, text: string): ParsedProto {
  const parser = new ProtoParser(new TokenReader(source, text));
  parser.readFile();
  parser.descriptor.name = source;
  return parser;
}
