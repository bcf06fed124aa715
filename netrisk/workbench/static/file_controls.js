// Choosing, dropping and downloading files.
import { button, choice, labelled, message, refusal, working } from "./controls.js";
import { h } from "./dom.js";
import { Refusal, encodePath, post, put } from "./requests.js";
import { act, edit, readFolder, saveKeys, state } from "./store.js";

const SIDECAR = /\.(dbf|shx|prj|cpg|sbn|sbx|qix|qmd|tfw|hdr|ovr|aux\.xml|shp\.xml|schema\.json)$/i;
const downloadWarnings = {}; // by the id of the control

// A list of the folder's files, a button to add one, and a place to drop one. `changes(name)` gives the keys to set.
export function fileField(id, label, name, changes, { hint, none = "None" } = {}) {
  const names = state.folder.files.filter(file => !SIDECAR.test(file));
  const list = choice(id, [[null, none], ...names.map(file => [file, file])], name, file => edit(id, () => changes(file)));
  const add = files => files.length && act(`${id}-add`, () => addAndUse(files, changes));
  const picker = h("input", {
    id: `${id}-picker`,
    type: "file",
    multiple: true,
    hidden: true,
    onchange: ({ target }) => {
      add([...target.files]);
      target.value = ""; // or the same file could not be picked again
    },
  });
  const pick = () => document.getElementById(`${id}-picker`).click();
  const dropping = {
    ondragover: event => event.currentTarget.classList.add("dropping"),
    ondragleave: event => event.currentTarget.classList.remove("dropping"),
    ondrop: event => {
      event.currentTarget.classList.remove("dropping");
      add([...event.dataTransfer.files]);
    },
  };
  const field = labelled(id, label, list);
  const adder = button(`${id}-add`, "Add a file…", pick, { "aria-label": `Add a file: ${label}` });
  return h(
    "div.file",
    { key: id, ...dropping },
    h("div.beside", {}, field, adder, picker),
    hint && h("small", {}, hint),
    state.busy.has(`${id}-add`) && working("Copying into the folder…"),
    refusal(`${id}-add`),
  );
}

async function addAndUse(files, changes) {
  const { maxUploadBytes } = state.folder;
  const tooLarge = files.find(file => file.size > maxUploadBytes);
  if (tooLarge) throw new Refusal([`${tooLarge.name} has over ${uploadLimit()}. Copy it into the folder yourself.`]);
  await readFolder();
  const folder = freeFolder(files);
  for (const file of files) await put(`files/${encodePath(folder + file.name)}`, file);
  await readFolder();
  const main = files.find(file => !SIDECAR.test(file.name)) ?? files[0];
  await saveKeys(() => changes(folder + main.name));
}

export const uploadLimit = () => `${state.folder.maxUploadBytes / 1e9} GB`;

// No file is ever replaced. Where a name is taken, all go into a folder of their own, so a Shapefile stays whole.
function freeFolder(files) {
  const taken = new Set(state.folder.files.map(name => name.toLowerCase()));
  const isFree = folder => files.every(file => !taken.has((folder + file.name).toLowerCase()));
  let folder = "";
  for (let version = 2; !isFree(folder); version++) folder = `version-${version}/`;
  return folder;
}

// A box for a state, an event or a gauge, and a button that downloads it. `changes(files)` gives the keys to set.
export function downloadField(id, label, kind, changes, { hint, placeholder } = {}) {
  const download = () =>
    act(`${id}-download`, async () => {
      delete downloadWarnings[id];
      const name = document.getElementById(id).value;
      const fetched = await post("downloads", { kind, name });
      downloadWarnings[id] = fetched.warnings;
      await readFolder();
      await saveKeys(() => changes(fetched.files));
    });
  const onkeydown = event => event.key === "Enter" && document.getElementById(`${id}-download`).click();
  const box = h("input", { id, type: "text", placeholder, autocomplete: "off", onkeydown });
  return h(
    "div.download",
    { key: id },
    h("div.beside", {}, labelled(id, label, box), button(`${id}-download`, "Download", download)),
    hint && h("small", {}, hint),
    state.busy.has(`${id}-download`) && working("Downloading…"),
    refusal(`${id}-download`),
    downloadWarnings[id]?.map(warning => message("warning", warning)),
  );
}
