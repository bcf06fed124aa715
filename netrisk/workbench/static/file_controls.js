// Choosing, dropping and downloading files.
import { button, choice, labelled, message, notice, refusal, working } from "./controls.js";
import { byId, h } from "./dom.js";
import { Refusal, encodePath, post, put } from "./requests.js";
import { act, edit, readFolder, saveKeys, state } from "./store.js";

const SIDECAR = /\.(dbf|shx|prj|cpg|sbn|sbx|qix|qmd|tfw|hdr|ovr|aux\.xml|shp\.xml|schema\.json)$/i;
let remarks = {}; // on the last file that was added or downloaded, by the id of the control

export function forgetRemarks() {
  remarks = {};
}

// A list of the folder's files, a button to add one, and a place to drop one. `changes(name)` gives the keys to set.
export function fileField(id, label, name, changes, { hint, none = "None" } = {}) {
  const names = state.folder.files.filter(file => !SIDECAR.test(file));
  const list = choice(id, [[null, none], ...names.map(file => [file, file])], name, file =>
    edit(id, () => changes(file)),
  );
  const add = files => files.length && act(`${id}-add`, () => addAndUse(id, files, changes));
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
  const pick = () => byId(`${id}-picker`).click();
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
    remarks[id],
  );
}

async function addAndUse(id, files, changes) {
  delete remarks[id];
  const study = state.study.name;
  const [main, ...others] = mainFiles(files);
  if (!main) throw new Refusal([`${files[0].name} is only a part of another file. Add all the parts together.`]);
  const { maxUploadBytes } = state.folder;
  const tooLarge = files.find(file => file.size > maxUploadBytes);
  if (tooLarge) throw new Refusal([`${tooLarge.name} has over ${uploadLimit()}. Copy it into the folder yourself.`]);
  await readFolder();
  const folder = freeFolder(files);
  for (const file of files) await put(`files/${encodePath(folder + file.name)}`, file);
  await useIn(study, () => changes(folder + main.name));
  if (others.length) remarks[id] = notice(`Of the files added, ${main.name} was chosen. The others are in the list.`);
}

// A .dbf by itself is a table.
function mainFiles(files) {
  const isTable = files.length === 1 && /\.dbf$/i.test(files[0].name);
  return isTable ? files : files.filter(file => !SIDECAR.test(file.name));
}

// A file may take long to come, and is meant for the study that was open when it was asked for.
async function useIn(study, changes) {
  await readFolder();
  if (study !== state.study.name) throw new Refusal([`The file is in the folder, but ${study} is no longer open.`]);
  await saveKeys(changes);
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
      delete remarks[id];
      const study = state.study.name;
      const name = byId(id).value;
      const fetched = await post("downloads", { kind, name });
      remarks[id] = fetched.warnings.map(warning => message("warning", warning));
      await useIn(study, () => changes(fetched.files));
    });
  const onkeydown = event => event.key === "Enter" && byId(`${id}-download`).click();
  const box = h("input", { id, type: "text", placeholder, autocomplete: "off", onkeydown });
  return h(
    "div.download",
    { key: id },
    h("div.beside", {}, labelled(id, label, box), button(`${id}-download`, "Download", download)),
    hint && h("small", {}, hint),
    state.busy.has(`${id}-download`) && working("Downloading…"),
    refusal(`${id}-download`),
    remarks[id],
  );
}
