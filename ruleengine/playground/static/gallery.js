// The dialog that opens an example or a file.
import { byId, element, fill, span } from "./dom.js";

export function showGallery({ folder, examples, files }, open) {
  const card = (name, title, about) => element("button", { onclick: () => open(name) }, element("b", {}, title), about && span("", about));
  const group = (heading, cards) => element("section", {}, element("h3", {}, heading), element("div", { className: "cards" }, cards));
  const topics = [...Map.groupBy(examples, (example) => example.topic)];
  fill(byId("choices"),
    group(["Files in ", element("bdi", {}, folder)], [card(null, "New file", "Start from a few rules"), files.map((name) => card(name, name))]),
    topics.map(([topic, own]) => group(topic, own.map(({ name, title, about }) => card(name, title, about)))));
  byId("gallery").showModal();
}
