// Makes elements. Names only ever enter the page as text.
export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Unchanged text is left alone, or a screen reader would say it again.
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

// Rows are kept from call to call, so that a button lasts from its press to its release.
// A row has one `action`, or always as many `actions`, of which any may be missing.
export function fillRows(list, rows) {
  const old = new Map([...list.children].map((item) => [item.dataset.key, item]));
  const items = rows.map(({ name, value = "", note = "", className = "", action, actions = [action] }) => {
    const item = old.get(name) ?? element("li", {}, element("strong"), element("span"), element("div", {}, ...actions.map(() => element("button"))), element("small"));
    const [title, figure, buttons, small] = item.children;
    write(title, name);
    write(figure, value);
    write(small, note);
    actions.forEach((each, index) => {
      const button = Object.assign(buttons.children[index], { hidden: !each, onclick: each?.run, ariaLabel: each ? each.label ?? `${each.text} ${name}` : null });
      write(button, each?.text ?? "");
    });
    item.dataset.key = name;
    return Object.assign(item, { className });
  });
  if (items.length !== old.size || items.some((item, index) => item !== list.children[index])) {
    list.replaceChildren(...items);
  }
}

// A labelled input. Call its `refresh` when what `get` returns may have changed.
export function field(label, get, set, { parse = (text) => text, ...properties } = {}) {
  const input = element("input", { autocomplete: "off", ...properties });
  const show = () => {
    input.value = get() ?? "";
    input.setCustomValidity("");
  };
  input.onchange = () => {
    try {
      const value = parse(input.value);
      input.setCustomValidity("");
      set(value);
    } catch (error) {
      input.setCustomValidity(error.message);
      input.reportValidity();
    }
  };
  show();
  const refresh = () => document.activeElement === input || show();
  return Object.assign(element("label", {}, `${label} `, input), { refresh });
}

export const METRES = { m: 1, cm: 0.01, mm: 0.001 };
export const SECONDS = { s: 1, min: 60, h: 3600 };

// Options for `field`. A decimal comma is read, unless it could mark thousands. The first of `units` is implied.
export function numeric({ least = -10_000, most = 10_000, isWhole = false, isOptional = false, units = {} } = {}) {
  const [implied] = Object.keys(units);
  function parse(typed) {
    const text = typed.trim().replace("−", "-").toLowerCase();
    if (isOptional && !text) return null;
    const [, digits = "", unit] = /^([-+]?(?:\d+[.,]?\d*|[.,]\d+))\s*([a-z]*)$/.exec(text) ?? [];
    const factor = unit === "" ? 1 : Number(units[unit]);
    const mayBeThousands = factor < 1 ? /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(digits) : most > 10_000 && /^[1-9]\d{0,2},\d{3}$/.test(digits);
    if (mayBeThousands) throw new Error("That could be read in two ways. Write it without a mark for thousands.");
    const value = Number((Number(digits.replace(",", ".")) * factor).toPrecision(12));
    if (value >= least && value <= most && (!isWhole || Number.isInteger(value))) return value;
    throw new Error(`Give a ${isWhole ? "whole " : ""}number from ${least} to ${most}${implied ? ` ${implied}` : ""}.`);
  }
  return { parse, inputMode: isWhole ? "numeric" : "decimal" };
}

export const NAME = {
  maxLength: 100,
  parse(text) {
    if (!text.trim()) throw new Error("Give it a name.");
    return text.trim();
  },
};
