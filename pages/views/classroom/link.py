"""Controls whose values live in the page's address, so that a link gives the same screen."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from core import InputError
from core.present.choices import Knob
from core.present.formats import listing
from pages.runtime import state
from pages.widgets import blocks

SEED = Knob("seed", "Seed", 0, 0, 999_999, 1, "The same seed gives the same random numbers.")


class Link:
    """The address is read when it changes by itself. After a click it may be out of date."""

    def __init__(self, page: str) -> None:
        self._page, given = page, st.query_params.to_dict()
        written, values = st.session_state.get(f"link_{page}", ({}, {}))
        clicked = any(state.value(key) != value for key, value in values.items())
        self._incoming = given if given and given != written and not clicked else None
        self._address: dict[str, str] = {}
        self._values: dict[str, Any] = {}
        self._unread, self._notices = set(self._incoming or ()), list[str]()
        self._top = st.container()

    def _key(self, knob: Knob, scope: str) -> str:
        return "_".join(filter(None, [self._page, scope, knob.name]))

    def _prepare(self, knob: Knob, scope: str) -> state.Kept:
        key = self._key(knob, scope)
        try:
            if self._incoming is None:
                value = knob.check(state.value(key, knob.default))
            else:
                value = knob.parse(self._incoming.get(knob.name, str(knob.default)))
        except InputError as error:
            value = knob.default
            self._notices.append(f"In the link, {error} It is set to {value}.")
        if value != state.value(key):
            state.preset({key: value})
        self._unread.discard(knob.name)
        self._address[knob.name], self._values[key] = str(value), value
        return state.kept(key)

    def value(self, knob: Knob, scope: str = "") -> Any:
        """A setting with no widget of its own, which `set` changes."""
        self._prepare(knob, scope)
        return self.peek(knob, scope)

    def peek(self, knob: Knob, scope: str = "") -> Any:
        """As it was last set, without putting it in the address."""
        return state.value(self._key(knob, scope), knob.default)

    def set(self, knob: Knob, value: Any, scope: str = "") -> None:
        state.preset({self._key(knob, scope): value})

    def control(self, knob: Knob, scope: str = "", *, typed: bool = False) -> Any:
        """A list, a slider, or a field to type in. Each `scope` keeps a value of its own."""
        kept, whole = self._prepare(knob, scope), type(knob.default)
        if knob.options:
            return st.selectbox(
                knob.label,
                list(knob.options),
                format_func=knob.options.__getitem__,
                help=knob.help,
                **kept,
            )
        widget = st.number_input if typed else st.slider
        return widget(
            knob.label,
            whole(knob.low),
            whole(knob.high),
            step=whole(knob.step),
            format="%g",
            help=knob.help,
            **kept,
        )

    def buttons(self, knob: Knob, scope: str = "", *, pills: bool = False) -> str:
        widget = st.pills if pills else st.segmented_control
        picked = widget(
            knob.label,
            list(knob.options),
            format_func=knob.options.__getitem__,
            required=True,
            label_visibility="collapsed",
            **self._prepare(knob, scope),
        )
        return str(picked or knob.default)

    def controls(self, knobs: Sequence[Knob], scope: str) -> dict[str, Any]:
        """Two abreast if there are many, so that all fit on a projector."""
        settings: dict[str, Any] = {}
        abreast, row = 2 if len(knobs) > 3 else 1, list[Any]()
        for knob in knobs:
            if knob.acts(settings):
                row = row or list(st.columns(abreast))
                with row.pop(0):
                    settings[knob.name] = self.control(knob, scope)
        return settings

    def seed(self, button: str = "Draw again", step: int = 1) -> int:
        left, right = st.columns([0.47, 0.53], gap="xsmall", vertical_alignment="bottom")
        with left:
            seed = int(self.control(SEED, typed=True))
        right.button(
            button,
            width="stretch",
            help="Go on to another seed.",
            on_click=self.set,
            args=(SEED, (seed + step) % (int(SEED.high) + 1)),
        )
        return seed

    def publish(self) -> None:
        """Write the address and any notices: once the controls are drawn, and before long work."""
        st.session_state[f"link_{self._page}"] = dict(self._address), dict(self._values)
        if st.query_params.to_dict() != self._address:
            st.query_params.from_dict(self._address)
        if self._unread:
            names = [name[:30] for name in sorted(self._unread)]
            self._notices.append(
                f"This view has no setting named {listing(names)}, so that part of the link is "
                "left out."
            )
        with self._top:
            blocks.warnings(self._notices)
        self._unread, self._notices = set(), []
