// The rules of .ci/lint-js. The page shows names from users' files, so no string may become HTML or code.

import js from "@eslint/js";
import globals from "globals";

const HTML_SINKS = [
  "innerHTML",
  "outerHTML",
  "srcdoc",
  "insertAdjacentHTML",
  "setHTMLUnsafe",
  "parseHTMLUnsafe",
  "createContextualFragment",
  "parseFromString",
].join("|");
const message = "Keep text as text: build elements with dom.js.";

export default [
  js.configs.recommended,
  {
    languageOptions: { ecmaVersion: 2023, globals: { ...globals.browser, Plotly: "readonly" } },
    rules: {
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-script-url": "error",
      "no-restricted-properties": [
        "error",
        { object: "document", property: "write", message },
        { object: "document", property: "writeln", message },
      ],
      "no-restricted-syntax": [
        "error",
        // As a name anywhere, since dom.js also sets properties from the keys of an object.
        { selector: `Identifier[name=/^(${HTML_SINKS})$/]`, message },
        { selector: `Literal[value=/^(${HTML_SINKS})$/]`, message },
        { selector: "ImportExpression", message: "Import modules by name, at the top." },
        {
          selector: "VariableDeclarator[id.type='ArrayPattern'][init.type='ArrayExpression']",
          message: "Declare each variable on its own line.",
        },
      ],
      eqeqeq: "error",
      "no-nested-ternary": "error",
      "no-var": "error",
      "one-var": ["error", "never"],
      "prefer-const": "error",
    },
  },
];
