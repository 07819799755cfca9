// The SDK's tests are one file to Jest, so that they share one server.
import './calls.js';
import './commands.js';
import './sandboxes.js';
import './editing.js';
import './network.js';
import './programs.js';
import './projects.js';
import './package.js';
import './errors.js';
