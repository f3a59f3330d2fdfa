// The dialog in which a fixture is found in the library, patched, changed or removed.

import { $, askTwice, make, pair, say, write } from "./page.js";
import { SLOTS, dip, dipWords, drawMap, firstFree, owners } from "./slots.js";

const TYPING_MS = 150;

export class FixtureForm {
  #dialog = $("fixture-dialog");
  #fields = this.#dialog.querySelector("form").elements;
  #fault = this.#dialog.querySelector(".fault");
  #fixture = null;
  #profile = null;
  #revision = null;
  #addressIsChosen = false;
  #typing;

  /** `patch()` is the config as last read, and `save(edits, revision)` changes it. */
  constructor(box, patch, save) {
    Object.assign(this, { box, patch, save });
    const fields = this.#fields;
    fields.words.oninput = () => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => this.#search(), TYPING_MS);
    };
    fields.words.onkeydown = (event) => event.key !== "Enter";
    fields.address.oninput = () => this.#chooseAddress(fields.address.value);
    fields.mode.onchange = fields.universe.oninput = () => this.#showSlots();
    fields.other.onclick = () => this.#find();
    fields.cancel.onclick = () => this.#dialog.close();
    fields.save.form.onsubmit = (event) => {
      event.preventDefault();
      this.#submit({ name: this.#fixture?.name, values: this.#changes() });
    };
  }

  /** With no fixture it adds one, at `address` or the first that has room. */
  open(fixture, { universe = 1, address = "" } = {}) {
    const fields = this.#fields;
    this.#fixture = fixture;
    this.#revision = this.patch().revision;
    this.#addressIsChosen = Boolean(fixture || address);
    write($("dialog-title"), fixture ? "Change a fixture" : "Add a fixture");
    const start = fixture ?? { name: "", group: "", role: "", universe, address };
    fields.title.value = start.name;
    for (const key of ["group", "role", "universe", "address"]) fields[key].value = start[key];
    const groups = new Set(this.patch().fixtures.map((each) => each.group).filter(Boolean));
    $("groups").replaceChildren(...[...groups].map((group) => new Option(group)));
    fields.delete.hidden = !fixture;
    askTwice(fields.delete, "Remove", () => this.#submit({ name: fixture.name }));
    say(this.#fault, "");
    this.#dialog.showModal();
    if (fixture) this.#take({ key: fixture.profile, title: fixture.model, modes: fixture.modes }, fixture.mode);
    else this.#find();
  }

  #step(finding) {
    $("finding").hidden = !finding;
    $("details").hidden = this.#fields.save.hidden = finding;
  }

  #find() {
    this.#step(true);
    this.#fields.words.focus();
    this.#search();
  }

  async #search() {
    const words = this.#fields.words.value;
    const found = await this.box.ask("search", { words }).catch((error) => say(this.#fault, error.message));
    if (!found || words !== this.#fields.words.value) return;
    const row = (profile) => {
      const title = `${profile.maker} ${profile.name}`;
      const sizes = [...new Set(profile.modes.map(([, slots]) => slots))].join(", ");
      const about = pair("words", title, `${sizes} ${sizes === "1" ? "slot" : "slots"} · ${profile.key}`);
      return make("li", {}, make("button", { type: "button", onclick: () => this.#take({ ...profile, title }) }, about));
    };
    $("found").replaceChildren(...found.profiles.map(row));
    const more = found.count - found.profiles.length;
    const none = 'Nothing found. Try fewer words, or "generic" for a profile that fits many cheap lights.';
    say($("found-count"), found.count ? more && `and ${more} more; type another word` : none);
  }

  #take(profile, mode) {
    const fields = this.#fields;
    this.#profile = profile;
    write($("model"), profile.title);
    const option = ([name, slots]) => new Option(name.includes(slots) ? name : `${name} (${slots} slots)`, name);
    fields.mode.replaceChildren(...profile.modes.map(option));
    if (mode) fields.mode.value = mode;
    const names = this.patch().fixtures.map((each) => each.name);
    for (let number = 1; !fields.title.value; number++) {
      if (!names.includes(`${profile.name} ${number}`)) fields.title.value = `${profile.name} ${number}`;
    }
    this.#step(false);
    this.#showSlots();
  }

  #chooseAddress(address) {
    this.#addressIsChosen = true;
    if (this.#fields.address.value !== address) this.#fields.address.value = address;
    this.#showSlots();
  }

  #showSlots() {
    const fields = this.#fields;
    const others = this.patch().fixtures.filter((each) => each.name !== this.#fixture?.name);
    const taken = owners(others, Number(fields.universe.value));
    const count = this.#profile.modes[fields.mode.selectedIndex][1];
    const free = firstFree(taken, count);
    if (!this.#addressIsChosen) fields.address.value = free ?? 1;
    const first = Math.min(SLOTS, Math.max(1, Math.trunc(fields.address.value)));
    const last = first + count - 1;
    drawMap($("draft-map"), taken, (slot) => this.#chooseAddress(slot), [first, last]);
    $("dip").replaceChildren(dip(first));
    write($("dip-words"), dipWords(first));
    const rival = taken.slice(first, last + 1).find(Boolean);
    const fault = last > SLOTS ? `run past ${SLOTS}` : rival && `overlap ${rival.name}`;
    const room = free ? `There is room at ${free}.` : "This universe has no room.";
    write($("span"), `Slots ${first} to ${last} ${fault ? `${fault}. ${room}` : "are free."}`);
    $("span").classList.toggle("clash", Boolean(fault));
  }

  /** Only what differs, so that the owner's own spelling of the rest stays. */
  #changes() {
    const fields = this.#fields;
    const values = {
      name: fields.title.value.trim(),
      profile: this.#profile.key,
      mode: fields.mode.value,
      address: Number(fields.address.value),
      universe: Number(fields.universe.value),
      group: fields.group.value.trim(),
      role: fields.role.value,
    };
    const before = { universe: 1, group: "", role: "", ...this.#fixture };
    if (values.profile !== before.profile) delete before.mode;
    const changed = Object.entries(values).filter(([key, value]) => value !== before[key]);
    return Object.fromEntries(changed.map(([key, value]) => [key, value || null]));
  }

  async #submit(edit) {
    this.#fields.save.disabled = true;
    try {
      await this.save([edit], this.#revision);
      this.#dialog.close();
    } catch (error) {
      say(this.#fault, error.message);
      this.#revision = this.patch().revision;
      if (!$("details").hidden) this.#showSlots();
    }
    this.#fields.save.disabled = false;
  }
}
