// Starts the page. Each part listens to the state, and redraws itself when that changes.

import { startControls } from "controls.js";
import { startConvergence } from "convergence.js";
import { startFront } from "front.js";
import { startOverview } from "overview.js";
import { startShared } from "shared.js";
import { startSolution } from "solution.js";
import { start } from "state.js";

document.querySelector("main").hidden = false;
startOverview();
startControls();
startSolution();
startFront();
startConvergence();
startShared();
start();
