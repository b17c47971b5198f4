# SPDX-License-Identifier: MIT
"""What the public headers declare, as clang parses them, and what the libraries export."""

import functools
import json
from dataclasses import dataclass

from checkout import BUILD, CHECKOUT, HEADERS, run

SCOPES = {"NamespaceDecl", "CXXRecordDecl", "EnumDecl"}
FUNCTIONS = {"FunctionDecl", "CXXMethodDecl", "CXXConstructorDecl", "CXXDestructorDecl",
             "CXXConversionDecl"}
OTHERS = {"FieldDecl", "VarDecl", "EnumConstantDecl", "TypeAliasDecl", "ClassTemplateDecl",
          "FunctionTemplateDecl"}


@dataclass(frozen=True)
class Declaration:
    name: str
    public: bool
    symbol: str | None  # mangled, for a function that a library must define


def symbol_of(node):
    has_body = any(child.get("kind") == "CompoundStmt" for child in node.get("inner", []))
    if node["kind"] not in FUNCTIONS or has_body:
        return None
    if {"explicitlyDefaulted", "explicitlyDeleted", "pure", "inline", "constexpr"} & node.keys():
        return None
    return node.get("mangledName")


def passes_a_detail(node):
    """Such a function is for ssimod's own use, though C++ has it as public."""
    return node["kind"] in FUNCTIONS and "detail::" in node["type"]["qualType"]


def declarations_in(node, scope="", public=True):
    kind = node.get("kind")
    if node.get("isImplicit") or kind not in SCOPES | FUNCTIONS | OTHERS:
        return
    name = "::".join(filter(None, [scope, node.get("name")]))
    public = public and node.get("name") != "detail" and not passes_a_detail(node)
    yield Declaration(name, public, symbol_of(node))
    if kind in SCOPES:
        visible = node.get("tagUsed") != "class"
        for child in node.get("inner", []):
            if child["kind"] == "AccessSpecDecl":
                visible = child["access"] != "private"
            yield from declarations_in(child, name, public and visible)


@functools.cache
def declarations():
    dump = run("clang++-19", "-std=c++20", f"-I{CHECKOUT}/include", "-fsyntax-only",
               "-Xclang", "-ast-dump=json", "-Xclang", "-ast-dump-filter=ssimod", "-xc++", "-",
               stdin="".join(f"#include <{header}>\n" for header in HEADERS))
    # The dump is one JSON object for each time that the namespace is opened.
    namespaces = json.loads("[" + dump.replace("\n}\n{", "\n},{") + "]")
    return [found for node in namespaces if node.get("name") == "ssimod"
            for found in declarations_in(node)]


def demangled(symbols):
    return set(run("c++filt", stdin="\n".join(symbols)).splitlines())


def exported(library):
    return set(run("nm", "--dynamic", "--defined-only", "--format=just-symbols",
                   BUILD / f"lib/lib{library}.so").split())
