# require_serial: runbooks may share ports and files, and coverage is one figure for all the files.
# files, exclude: not every pre-commit knows the type `mdx`. Both say the same, as a user's setting replaces the hook's.
- id: mdrun
  name: mdrun
  description: Run the code in the staged Markdown files.
  entry: mdrun --pass-with-no-tests --quiet
  language: node
  types: [text]
  files: (?i)\.(md|mdx|markdown)$
  exclude: (?i)^(?!.*\.(md|mdx|markdown)$)
  require_serial: true

- id: mdrun-lint
  name: mdrun lint
  description: Find code and assertions that cannot work in the staged Markdown files, without running them.
  entry: mdrun lint
  language: node
  types: [text]
  files: (?i)\.(md|mdx|markdown)$
  exclude: (?i)^(?!.*\.(md|mdx|markdown)$)
  require_serial: true

- id: mdrun-coverage
  name: mdrun coverage
  description: Require that enough steps of the staged Markdown files check something.
  entry: mdrun --coverage --pass-with-no-tests
  args: [--coverage-min, "80"]
  language: node
  types: [text]
  files: (?i)\.(md|mdx|markdown)$
  exclude: (?i)^(?!.*\.(md|mdx|markdown)$)
  require_serial: true

- id: mdrun-changed
  name: mdrun changed
  description: Run the documents that a change affects.
  entry: mdrun --changed
  language: node
  pass_filenames: false
  always_run: true
