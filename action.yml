name: mdrun
description: Run the code in Markdown files, with an annotation at each failing line and a job summary.

inputs:
  paths:
    description: Files, folders or globs, one on each line. By default the config's `include`, or ./runbooks/.
    default: ""
  args:
    description: Further arguments, one on each line, such as `--jobs=2`.
    default: ""
  working-directory:
    description: The folder to run in.
    default: .

runs:
  using: composite
  steps:
    - name: Build mdrun
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        if [ ! -e dist/mdrun.cjs ]; then
          # The build is called by name, as a runner may forbid npm's scripts.
          npm ci --include=dev --include=optional --ignore-scripts --no-audit --no-fund
          node scripts/build.js
        fi
    - name: Run mdrun
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      # Inputs arrive as variables, so that the shell never reads them as code.
      env:
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_ARGS: ${{ inputs.args }}
        MDRUN_ALLOW_EXECUTE: "1"
      run: |
        words=()
        while IFS= read -r word; do
          [ -z "$word" ] || words+=("$word")
        done <<<"$INPUT_ARGS"$'\n'"$INPUT_PATHS"
        node "$GITHUB_ACTION_PATH/dist/mdrun.cjs" "${words[@]}" --report github
