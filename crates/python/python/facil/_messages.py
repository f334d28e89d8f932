"""The command line's messages in Python's words, so that their advice can be pasted into a call."""

from __future__ import annotations

import json
import re
import shlex
from collections.abc import Iterable

from ._flags import RANGES, SWITCHES

NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
# What counts as a flag's value in a sentence: numbers, a placeholder in capitals, an assignment, or a quoted text.
VALUE = rf"""{NUMBER}(?:[,:/]{NUMBER})*|[A-Z]+\b|[\w/]+=[^\s;]*[^\s;,.]|(?:'[^']*'|\\')+|"(?:[^"\\]|\\.)*\""""
# The flags whose value can be a plain word.
WORDS = {
    "baseline": "free",
    "boundary": "open|periodic",
    "by": r"[^\s;,]+(?:,[^\s;,]+)*",
    "dynamics": "published|fixed|gillespie",
    "max-rate": "none",
    "engine": "active|dense|plain|tree",
    "keep": "default",
    "plateau": "free",
    "until": "relaxed",
}
FLAG = "|".join(
    [
        *(rf"--{name.replace('_', '-')}(?![\w-])" for name in sorted(SWITCHES)),
        *(rf"--{name} (?:{VALUE}|(?:{words})(?!\w))" for name, words in WORDS.items()),
        rf"(?:--[a-z][a-z0-9-]*|-o\b)(?: (?:{VALUE}))?",
    ]
)
PARTS = [
    r"`(?P<command>facil [^`]+|replay --times)`",
    # The parser's own ways to name a flag.
    r"'--(?P<quoted>[a-z0-9-]+)(?:[ =]<[^']+)?'|--(?P<listed>[a-z0-9-]+) <[A-Z_]+>",
    rf"(?<![^\s(])(?P<flags>(?:{FLAG})(?: (?:{FLAG}))*)",
    r"\b(?P<setting>beta-j|u-barrier|first-replica|excitation-energy|max-rate|chain-time|chain-step|shear-modulus)\b",
]


def _literal(keyword: str, word: str) -> str:
    if re.fullmatch(rf"{NUMBER}|[A-Z]+", word) and keyword not in ("by", "output") or word == "FILE":
        return word
    if keyword in RANGES and re.fullmatch(rf"{NUMBER}:{NUMBER}", word):
        return f"({word.replace(':', ', ')})"
    if re.fullmatch(rf"{NUMBER}(?:,{NUMBER})+", word):
        return f"[{word.replace(',', ', ')}]"
    return json.dumps(word, ensure_ascii=False)


def _arguments(words: list[str]) -> list[str]:
    """Inputs, and then keywords. A flag that has no value here is just named."""
    inputs = []
    keywords: dict[str, list[str]] = {}
    waiting = None
    for word in words:
        if re.fullmatch(r"--[a-z][a-z0-9-]*|-o", word):
            waiting = "output" if word == "-o" else word[2:].replace("-", "_")
            keywords.setdefault(waiting, [])
            if waiting in SWITCHES:
                keywords[waiting], waiting = ["True"], None
        elif waiting:
            keywords[waiting].append(_literal(waiting, word))
            waiting = None
        else:
            inputs.append(_literal("output", word))
    for keyword, values in keywords.items():
        value = values[0] if len(values) == 1 else f"[{', '.join(values)}]"
        inputs.append(f"{keyword}={value}" if values else keyword)
    return inputs


def _command(words: list[str]) -> str:
    name, *rest = words[1:] if words[0] == "facil" else words
    arguments = _arguments(rest)
    if not arguments:
        return f"facil.{name}"
    lacks_input = name != "simulate" and rest[0].startswith("-")
    return f"facil.{name}({', '.join(['...'] * lacks_input + arguments)})"


def _translate(found: re.Match[str]) -> str:
    try:
        if found["command"]:
            return f"`{_command(shlex.split(found['command']))}`"
        if found["flags"]:
            return ", ".join(_arguments(shlex.split(found["flags"])))
    except ValueError:
        return found[0]
    name = found["quoted"] or found["listed"] or found["setting"]
    return name.replace("-", "_") if name else found[0]


def in_python(message: str, texts: Iterable[str]) -> str:
    """`texts` are the caller's own, such as the names of files, and stay as they are."""
    own = sorted({text for text in texts if re.search("--|[a-z]-[a-z]|-o", text)}, key=len, reverse=True)
    return re.sub("|".join([*map(re.escape, own), *PARTS]), _translate, message)
