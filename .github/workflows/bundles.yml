# Builds each system's bundle, installs it as a user would, and tries it without a screen.
name: Bundles

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        # A bundle runs on the release that built it, and on later ones.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Inno Setup
        if: runner.os == 'Windows'
        run: command -v iscc || choco install innosetup --no-progress --yes
      - name: Build
        run: python installer/launch.py bundle

      - name: Unpack the archive
        if: runner.os == 'Linux'
        run: |
          tar -xzf dist/*.tar.gz -C "$RUNNER_TEMP"
          "$RUNNER_TEMP/reachlab/add-to-menu"
          echo "$RUNNER_TEMP/reachlab" >> "$GITHUB_PATH"
      - name: Run the installer
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $folder = "$env:RUNNER_TEMP\Reachlab"
          $options = "/VERYSILENT", "/SUPPRESSMSGBOXES", "/CURRENTUSER", "/DIR=$folder"
          $setup = Start-Process (Get-Item dist\*-setup.exe).FullName $options -Wait -PassThru
          Add-Content $env:GITHUB_PATH $folder
          exit $setup.ExitCode
      - name: Mount the disk image
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -mountpoint "$RUNNER_TEMP/image"
          echo "$RUNNER_TEMP/image/Reachlab.app/Contents/MacOS" >> "$GITHUB_PATH"

      - name: Try it
        working-directory: ${{ runner.temp }}
        run: |
          # A runner has no sound card, so the doctor may well find something.
          reachlab doctor | tee doctor.txt || true
          grep '^good  *installation' doctor.txt
          reachlab demo --headless --out study
          reachlab report study --out study.pdf
          reachlab compare study --method adaptive --method bandpower --jobs 2 --out comparison.html
          reachlab export study --bids study-bids

      - uses: actions/upload-artifact@v4
        with:
          name: reachlab-${{ runner.os }}
          path: |
            dist/*.tar.gz
            dist/*-setup.exe
            dist/*.dmg
          if-no-files-found: error
