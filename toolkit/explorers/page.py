"""What every explorer shares: controls, live redrawing, reset, pin and export."""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from html import escape
from importlib import resources
from typing import Any

import ipywidgets as widgets

from ...common.errors import WalrasError
from ...numerics.equilibrium.model import Solvable
from ...numerics.equilibrium.replication import READING, Replication
from ...numerics.language.settings import Setting, Settings
from ..questions.words import number
from ..scenario_text import scenario_text
from .clicks import Explainer, Number
from .scales import Scales
from .svg import Chart, figure

State = dict[str, Any]
WAIT = "Solving…"
_JARGON = {"armington": "Differ by origin (Armington)", "homogeneous": "Alike, with one price"}
# In JupyterLab a key pressed in a menu would act on the notebook: an arrow would leave the cell.
_KEEP_KEYS = (
    "const output = this.closest('.jp-OutputArea-output');"
    "if (output) output.onkeydown = function (key) {"
    "if (key.target.matches('select') && !key.ctrlKey && !key.metaKey) key.stopPropagation(); };"
)
# ipywidgets gives a screen reader no name for a slider or a menu, and builds them after the page.
_NAME_CONTROLS = """
const page = this.closest('.walras'), name = function () {
  for (const part of page.querySelectorAll('[role=slider], .widget-readout, select')) {
    const above = part.closest('.jupyter-widgets').previousElementSibling;
    const words = above?.querySelector('.label')?.textContent ?? part.title;
    if (words) part.setAttribute('aria-label', words);
    if (part.isContentEditable) part.setAttribute('role', 'textbox');
  }
};
if (page) { name(); new MutationObserver(name).observe(page, {childList: true, subtree: true}); }
"""


@dataclass(frozen=True)
class View:
    """`settings` reproduce what is shown. `memory` is what later views get if it is pinned.

    `numbers` are those that a click explains, by the names in their tags.
    """

    charts: Sequence[Chart]
    settings: Settings
    above: str = ""
    below: str = ""
    memory: Mapping[str, Any] = field(default_factory=dict)
    numbers: Mapping[str, Number] = field(default_factory=dict)


Draw = Callable[[State, Mapping[str, Any]], View]


@dataclass(frozen=True)
class Control:
    label: str
    widget: widgets.ValueWidget


def slider(label: str, value: float, span: tuple[float, float]) -> Control:
    """Its stops are round numbers. They are finer if that brings one closer to the value."""
    low, high = min(span[0], value), max(span[1], value)
    high += high == low
    digits = 2 - math.floor(math.log10(high - low))
    digits += not math.isclose(round(value, digits), value)
    step = 10.0**-digits
    low = min(round(math.ceil(low / step - 1e-6) * step, digits), value)
    high = max(round(math.floor(high / step + 1e-6) * step, digits), value)
    layout = {"width": "98%", "height": "20px", "margin": "0"}
    # With significant digits, a browser would show its stop at 0 as -1.11e-16.
    form = f".{digits}f" if 0 <= digits <= 5 else ".3g"
    widget = widgets.FloatSlider(
        value, min=low, max=high, step=step, readout_format=form, layout=layout
    )
    return Control(label, widget)


def choice(
    label: str, options: Mapping[str, Any] | Sequence[tuple[str, Any]], value: Any = None
) -> Control:
    """`options` pairs words with values."""
    pairs = list(options.items() if isinstance(options, Mapping) else options)
    chosen = pairs[0][1] if value is None else value
    layout = {"width": "96%", "margin": "0"}
    return Control(label, widgets.Dropdown(options=pairs, value=chosen, layout=layout))


def tick(label: str) -> Control:
    layout = {"width": "98%", "margin": "4px 2px"}
    return Control("", widgets.Checkbox(True, description=label, indent=False, layout=layout))


def paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)


def words(setting: Setting) -> str:
    return setting.description + f" ({setting.unit})" * bool(setting.unit)


def span_of(setting: Setting, value: float, reach: float = 0) -> tuple[float, float]:
    """A setting with no span of its own gets one around its value, inside its limits.

    So does any setting for which the `reach` to either side is given.
    """
    if setting.span and not reach:
        return min(setting.span[0], value), max(setting.span[1], value)
    # A tax of -1 makes a price 0, and a size near 0 seldom leaves an equilibrium.
    is_default, reach = not reach, reach or abs(value) or 1.0
    low, high = value - reach / (2 if is_default and not value else 1), value + reach
    above = (value - setting.above) / 4 if is_default and setting.above is not None else reach / 100
    for limit, gap in ((setting.at_least, 0), (setting.above, above)):
        low = low if limit is None else max(low, limit + gap)
    for limit, gap in ((setting.at_most, 0), (setting.below, reach / 100)):
        high = high if limit is None else min(high, limit - gap)
    return min(low, value), max(high, value)


def control(setting: Setting, value: Any) -> Control:
    if setting.choices:
        options = {_JARGON.get(x, x.replace("_", " ").capitalize()): x for x in setting.choices}
        return choice(words(setting), options, value)
    return slider(words(setting), value, span_of(setting, value))


def problem(text: str) -> str:
    return f'<div class="problem" role="alert">{escape(text)}</div>'


class Page(widgets.HBox):
    """Controls beside a view. `draw(state, memory)` gets the pinned view's memory, or {}.

    It draws inside the slider's own message. ipywidgets holds back all but the newest value
    until that returns, so dragging queues no stale work. `waiting` is shown meanwhile.

    `menus` choose how to look at the model, and change nothing in it. `draw` gets them too.
    """

    def __init__(
        self,
        model: Solvable,
        controls: Mapping[str, Control],
        draw: Draw,
        waiting: str = WAIT,
        menus: Mapping[str, Control] | None = None,
    ) -> None:
        self.model, self.draw, self._waiting = model, draw, waiting
        self.controls = {key: each.widget for key, each in controls.items()}
        self.menus = {key: each.widget for key, each in (menus or {}).items()}
        self._labels = {key: x.label or x.widget.description for key, x in controls.items()}
        self._scales, self._pinned_state, self._shown_state = Scales(), State(), State()
        self.busy, self.pinned = widgets.HTML(), widgets.HTML(layout={"margin": "0"})
        self.view: View | None = None
        self.explainer = Explainer()
        self._defaults = {key: each.value for key, each in self.controls.items()}
        self._drawn, self._resting, self._resetting = self._defaults, self._defaults, False
        self._pinned: Mapping[str, Any] = {}
        self.status, self.picture, self.links = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self.reset_button = widgets.Button(description="Reset", layout={"width": "80px"})
        self.pin_button = widgets.Button(description="Pin to compare", layout={"width": "140px"})
        self.reset_button.on_click(lambda _: self.reset())
        self.pin_button.on_click(lambda _: self.pin())
        rows = [widgets.HTML(style_sheet(), layout={"display": "none"})]
        for each in controls.values():
            each.widget.observe(self._follow, "value")
            rows += _labelled(each)
        for menu in self.menus.values():
            menu.observe(self._follow, "value")
        share = {"flex": "1", "min_width": "0", "max_width": "280px", "overflow": "hidden"}
        row = widgets.HBox(
            [widgets.VBox(_labelled(x), layout=share) for x in (menus or {}).values()]
        )
        bar = widgets.HBox(
            [self.reset_button, self.pin_button, self.links, self.explainer.menu, self.busy],
            layout={"flex_flow": "row wrap"},
        )
        left = widgets.VBox(rows, layout={"flex": "0 0 clamp(210px, 26%, 315px)"})
        left.add_class("controls")
        right = widgets.VBox(
            [bar, row, self.pinned, self.status, self.explainer.panel, self.picture],
            layout={"flex": "1", "min_width": "0"},
        )
        super().__init__([left, right])
        self.add_class("walras")

    @property
    def state(self) -> State:
        return {key: self._level(key) for key in self.controls}

    def _level(self, key: str) -> Any:
        """A browser puts a slider on its nearest stop at once. That is no move by the reader."""
        widget, opening = self.controls[key], self._resting[key]
        is_slider = isinstance(widget, widgets.FloatSlider)
        is_at_rest = is_slider and abs(widget.value - opening) <= 0.501 * widget.step
        return opening if is_at_rest else widget.value

    def _follow(self, change: Any) -> None:
        is_slider = isinstance(change.owner, widgets.FloatSlider)
        if self._pinned_state and any(change.owner is each for each in self.menus.values()):
            self._look_at_pinned()
        if not is_slider:
            self._scales = Scales()
        if not self._resetting and change.owner is self.controls.get(READING.name):
            self._take_reading(change.new)
        if not self._resetting and (self.state != self._drawn or not is_slider):
            self.refresh()

    def _look_at_pinned(self) -> None:
        """Another diagram or curve is to show the pinned state too."""
        with suppress(WalrasError):
            self._pinned = self.draw(self._pinned_state | self._chosen, {}).memory

    @property
    def _chosen(self) -> State:
        return {key: menu.value for key, menu in self.menus.items()}

    def _take_reading(self, reading: str) -> None:
        """Move the controls that a reading sets, since they would otherwise override it."""
        if isinstance(self.model, Replication) and self.view:
            with suppress(WalrasError):  # Drawing will say why.
                settings = self.model.layered(self.view.settings, {READING.name: reading})
                self._move(self.model.set_by(settings, self.controls))

    def _move(self, levels: State) -> None:
        """Without drawing."""
        self._resetting, self._resting = True, self._resting | levels
        for key, value in levels.items():
            if isinstance(widget := self.controls[key], widgets.FloatSlider):
                widget.min, widget.max = min(widget.min, value), max(widget.max, value)
            widget.value = value
        self._resetting = False

    def refresh(self) -> None:
        self.busy.value = f'<span class="busy" role="status">{escape(self._waiting)}</span>'
        try:
            self._show()
        finally:
            self.busy.value = ""

    def _show(self) -> None:
        self._drawn, self.pinned.value = self.state, self._since_pinned()
        try:
            with self._scales.holding():
                view = self.view = self.draw(self.state | self._chosen, self._pinned)
        except WalrasError as error:
            kept = " The figure is the last good one." if self.view else ""
            self.status.value = problem(f"{error}{kept}")
            return
        drawn, self._shown_state = figure(view.charts), self._drawn
        shown = self.explainer.offer(view.numbers, view.above + drawn + view.below)
        self.status.value, self.picture.value = "", shown + _lighting(shown)
        scenario = scenario_text(self.model, view.settings, self.state)
        self.links.value = _link("Save the figure", "figure.svg", "image/svg+xml", drawn) + _link(
            "Save the scenario", "scenario.toml", "application/toml", scenario
        )

    def _since_pinned(self) -> str:
        if not self._pinned_state:
            return ""
        now = self.state
        moved = [
            f"{self._labels[key]}: {_said(self.controls[key], old)}"
            for key, old in self._pinned_state.items()
            if old != now[key]
        ]
        said = "; ".join(moved) or "the settings as they are now"
        return f'<div class="pinned">Pinned, in dashes: {escape(said)}</div>'

    def pin(self) -> None:
        self._pinned_state = self._shown_state
        self._pinned = self.view.memory if self.view else {}
        self.refresh()

    def reset(self) -> None:
        self._pinned, self._pinned_state, self._scales = {}, {}, Scales()
        self._move(self._defaults)
        self.refresh()


def _said(widget: widgets.ValueWidget, value: Any) -> str:
    """A control's value, as the reader saw it."""
    if isinstance(widget, widgets.Dropdown):
        return str(next(words for words, each in widget.options if each == value))
    return ("ticked" if value else "unticked") if isinstance(value, bool) else number(value)


def _labelled(each: Control) -> list[widgets.Widget]:
    each.widget.tooltip = each.label
    label = widgets.HTML(f'<div class="label">{escape(each.label)}</div>', layout={"margin": "0"})
    return [label, each.widget] if each.label else [each.widget]


def style_sheet() -> str:
    sheet = resources.files(__package__) / "page.css"
    rules = sheet.read_text(encoding="utf-8")
    return f'<style onload="{_KEEP_KEYS}{_NAME_CONTROLS}">{rules}</style>'


def _lighting(html: str) -> str:
    """Pointing at a term or focusing it dims every term. These rules light that one again."""
    tags = sorted(set(re.findall('data-term="[0-9a-f]+"', html)))
    rules = ", ".join(f".walras:has([{tag}]:is(:hover, :focus)) [{tag}]" for tag in tags)
    return f"<style>{rules} {{ opacity: 1 !important; }}</style>" * bool(tags)


def _link(text: str, name: str, kind: str, content: str) -> str:
    encoded = base64.b64encode(content.encode()).decode()
    return f'<a download="{name}" href="data:{kind};base64,{encoded}">{text}</a>'
