"""The TypeScript client's types, and the tables that it needs at run time."""

import json
import re
from collections.abc import Iterator

from rt.reference.asyncapi import declared
from rt.reference.documents import Documents
from rt.reference.openapi import JSON
from rt.reference.particulars import MULTIPART
from rt.reference.schemas import Json, name_of, record

_HEADER = "// Made by `python -m rt.reference`. Do not edit.\n"
_PLAIN = {"string": "string", "integer": "number", "number": "number", "boolean": "boolean"}


def render(documents: Documents) -> str:
    calls = list(declared(documents.asyncapi, "call"))
    routes = {name: route for name, route in documents.routes() if " /api/" in name}
    interfaces = {
        "Operations": {
            call["title"]: record(payload=s["call"], result=s["result"]) | _about(call)
            for call, s in calls
        },
        "Events": {
            event["title"]: s["event"] | _about(event)
            for event, s in declared(documents.asyncapi, "event")
        },
        "RoomStates": documents.asyncapi["x-rooms"],
        "Routes": {name: _route(route) | _about(route) for name, route in routes.items()},
    }
    tables = {
        "KINDS": {call["title"]: call["x-kind"] for call, _ in calls},
        "ACCESS": {name: _access(route) for name, route in routes.items()},
    }
    parts = [_HEADER]
    for name, members in interfaces.items():
        parts.append(f"export interface {name} {type_of(record(**members))}\n")
    for name, table in tables.items():
        parts.append(f"export const {name} = {json.dumps(table, indent=2)} as const;\n")
    # An interface of their own keeps records named Set or Error from hiding JavaScript's.
    parts.append(f"export interface Records {type_of(record(**documents.schemas))}\n")
    return "\n".join(parts)


def type_of(schema: Json, indent: str = "") -> str:
    if "$ref" in schema:
        return f'Records["{name_of(schema)}"]'
    if "anyOf" in schema:
        return " | ".join(dict.fromkeys(type_of(each, indent) for each in schema["anyOf"]))
    if "enum" in schema or "const" in schema:
        return " | ".join(json.dumps(value) for value in schema.get("enum", [schema.get("const")]))
    match schema.get("type"):
        case "array":
            items = schema.get("prefixItems") or schema.get("items") or {}
            if isinstance(items, list):
                return f"[{', '.join(type_of(each, indent) for each in items)}]"
            return f"Array<{type_of(items, indent)}>"
        case "object" if schema.get("properties"):
            return "\n".join(["{", *_members(schema, indent + "  "), indent + "}"])
        case "object" if "properties" in schema:
            return "Record<never, never>"
        case "object":
            return f"Record<string, {type_of(schema.get('additionalProperties', {}), indent)}>"
        case "null" | "FormData" | "Blob" | "undefined" as name:
            return str(name)
        case name:
            return _PLAIN.get(name or "", "unknown")


def _members(schema: Json, indent: str) -> Iterator[str]:
    for name, member in schema["properties"].items():
        if description := member.get("description"):
            yield f"{indent}/** {' '.join(description.split()).replace('*/', '* /')} */"
        key = name if re.fullmatch(r"[A-Za-z_]\w*", name) else json.dumps(name)
        if name in schema["required"]:
            yield f"{indent}{key}: {type_of(member, indent)};"
        else:
            yield f"{indent}{key}?: {type_of(member, indent)} | undefined;"


def _about(declaration: Json) -> Json:
    return {"description": declaration["description"]}


def _access(route: Json) -> str:
    return "signIn" if "x-signs-in" in route else "login" if "security" in route else "open"


def _route(route: Json) -> Json:
    inputs: Json = {"type": "object", "properties": {}, "required": []}

    def add(name: str, schema: Json, required: bool) -> None:
        inputs["properties"][name] = schema
        inputs["required"] += [name] if required else []

    for place in ("path", "query"):
        if here := [each for each in route["parameters"] if each.get("in") == place]:
            required = [each["name"] for each in here if each["required"]]
            fields = record(**{each["name"]: each["schema"] for each in here})
            add(place, fields | {"required": required}, bool(required))
    if body := route.get("requestBody"):
        options = [
            {"type": "FormData"} if media == MULTIPART else content["schema"]
            for media, content in body["content"].items()
        ]
        add("body", {"anyOf": options}, body["required"])
    answers = [each for status, each in route["responses"].items() if status.startswith("2")]
    return record(input=inputs, result={"anyOf": [_answer(each) for each in answers]})


def _answer(response: Json) -> Json:
    if "content" not in response:
        return {"type": "undefined"}
    if JSON in response["content"]:
        return dict(response["content"][JSON].get("schema", {}))
    return {"type": "Blob"}
