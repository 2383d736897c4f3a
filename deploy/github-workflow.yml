# Copy this file to .github/workflows/chaos.yml in a Go project.
name: chaos

on:
  pull_request:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

env:
  CHAOS_MODULE: github.com/chaos/chaos/cmd/chaos@latest

jobs:
  explore:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-go@v6
        with:
          go-version: "1.27"
      - run: go install "$CHAOS_MODULE"
      - name: Explore
        run: |
          known=()
          if [[ -f chaos-known.json ]]; then known=(--known chaos-known.json); fi
          chaos explore ./... "${known[@]}" --annotate --out chaos-out --html chaos-out/report.html --markdown "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        if: failure()
        with:
          name: explore
          path: chaos-out
          overwrite: true

  soak:
    if: github.event_name != 'pull_request'
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [0, 1, 2, 3]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-go@v6
        with:
          go-version: "1.27"
      - run: go install "$CHAOS_MODULE"
      - name: Soak
        env:
          SHARD: ${{ matrix.shard }}
          SHARDS: ${{ strategy.job-total }}
        # A shard's findings are judged once they are merged, so exit 1 does not fail it.
        run: chaos soak --explore ./... --duration 1h --seed "$GITHUB_RUN_ID" --shard "$SHARD/$SHARDS" --out "shards/$SHARD" || (($? == 1))
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: shard-${{ matrix.shard }}
          path: shards
          overwrite: true

  report:
    needs: soak
    if: always() && github.event_name != 'pull_request'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-go@v6
        with:
          go-version: "1.27"
      - run: go install "$CHAOS_MODULE"
      - uses: actions/download-artifact@v8
        with:
          pattern: shard-*
          path: shards
          merge-multiple: true
      - name: Merge
        run: |
          known=()
          if [[ -f chaos-known.json ]]; then known=(--known chaos-known.json); fi
          chaos report shards "${known[@]}" --annotate --out soak --html soak/report.html --markdown "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: soak
          path: soak
          overwrite: true
