"""Keeping users' words as they are inside Streamlit's Markdown."""

import re

# Streamlit makes links, emoji, icons and arrows out of text even when it is escaped. A word
# joiner, which is invisible, breaks those patterns.
_AFTER_ESCAPES = re.compile(
    r"(?<=:)(?=[^\s\d])|(?<=:\d)(?=\w*:(?!\d))|(?<=www)(?=\.)|(?<=@)|(?<=[-<>~])(?=[->=])",
    re.IGNORECASE,
)
_SPECIAL = re.compile(r"([\\`*_{}\[\]<>()#+\-.!|~$&:=])")


def plain(text: object) -> str:
    return _SPECIAL.sub(r"\\\1", _AFTER_ESCAPES.sub("\u2060", " ".join(str(text).split())))
