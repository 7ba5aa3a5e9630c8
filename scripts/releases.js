const layers = {
  reason: "It reads the release's source tree, and no entry point.",
  tests: ["test/system/layers.test.js > a folder imports only the folders before it"],
};

/**
 * Each released commit, and those of its tests that cannot hold today. A test is named with its
 * file and its suites. Add none for a program that could be kept working.
 */
export const RELEASES = {
  "69a11b1": [
    layers,
    {
      reason: "They count a build's files, keys and requests, to which 77926dc added the packs.",
      tests: [
        "test/cli/commands.test.js > build gives the same bytes twice, keeps earlier files, and writes nothing if the check fails",
        "test/sources/formats.test.js > the server and the build still write version 1",
        "test/vite/plugin.test.js > a build with the base /blog/ loads hashed views by its manifest",
        "test/vite/plugin.test.js > a build with the base ./ loads hashed views by its manifest",
      ],
    },
    {
      reason: "It has an overtaken render reject if it fails, and 77926dc has it resolve.",
      tests: [
        "test/system/faults.browser.test.js > under any schedule of renders, aborts, edits and faults, all settles and nothing is stale",
      ],
    },
  ],
  "77926dc": [
    layers,
    {
      reason: "They pin the refusal of a project that 69a11b1 built, which is now a warning.",
      tests: [
        'test/cli/configuration.test.js > the configuration "export const dir = 1" is refused',
        "test/vite/plugin.test.js > a build fails on a folder without templates, and says why",
      ],
    },
    {
      reason:
        "With both views/b and b on disk, they want views/b.html under a router to be b, and under a mount to be views/b. Only Express's private router tells the two apart.",
      tests: ["express4", "express5"].map(
        (express) =>
          `test/server/frameworks.test.js > ${express} > at the root of a router, it leaves that its own pages`,
      ),
    },
  ],
};
