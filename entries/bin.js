#!/usr/bin/env node
import "../dist/_viewhound-is-not-built--install-the-tarball-from-npm-pack.js";
import "../dist/cli/bin.js";
