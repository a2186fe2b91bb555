"use strict";
const form = document.querySelector("form");
const { words, paper, tag, expand, count } = form.elements;
const statements = [...document.querySelectorAll(".statement")];
const fold = (text) => text.normalize("NFKC").toLowerCase();
const texts = new Map(statements.map((s) => [s, fold(s.dataset.words)]));
const shown = () => statements.filter((s) => !s.hidden);

function labelButton() {
  expand.textContent = shown().every((s) => s.open) ? "Collapse all" : "Expand all";
}

function fitFormulas() {
  const formulas = [...document.querySelectorAll("[open]:not([hidden]) .formula:not([style])")];
  const widths = formulas.map((formula) => {
    const pieces = [...formula.querySelectorAll("math")].map((piece) => piece.scrollWidth);
    return Math.max(1, ...pieces) / parseFloat(getComputedStyle(formula).fontSize);
  });
  formulas.forEach((formula, i) => formula.style.setProperty("--ems", widths[i]));
}

function filter() {
  const wanted = fold(words.value).split(/\s+/);
  for (const s of statements) {
    s.hidden =
      (paper.value !== "" && s.parentElement.dataset.paper !== paper.value) ||
      (tag.value !== "" && !s.dataset.tags.split(" ").includes(tag.value)) ||
      !wanted.every((word) => texts.get(s).includes(word));
  }
  for (const section of document.querySelectorAll(".paper")) {
    section.hidden = !section.querySelector(".statement:not([hidden])");
  }
  count.value = `${shown().length} of ${statements.length} shown`;
  labelButton();
}

// A link leads to its target even if that is closed or filtered out.
function reveal(hash) {
  const target = [...document.querySelectorAll("[id]")].find((e) => `#${e.id}` === hash);
  if (!target) return;
  if (target.hidden) {
    form.reset();
    filter();
  }
  target.open = true;
  target.scrollIntoView();
}

form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
expand.addEventListener("click", () => {
  const open = !shown().every((s) => s.open);
  for (const s of shown()) s.open = open;
});
document.addEventListener("toggle", labelButton, true);
document.addEventListener("toggle", fitFormulas, true);
document.addEventListener("click", (event) => reveal(event.target.closest("a")?.hash));
addEventListener("hashchange", () => reveal(location.hash));

let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
  fitFormulas();
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});

form.hidden = false;
filter();
reveal(location.hash);
