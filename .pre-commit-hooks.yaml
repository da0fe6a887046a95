- id: ruleengine-lint
  name: ruleengine lint
  description: Find mistakes in .rules files.
  entry: ruleengine lint --allow-none
  language: python
  # A change to one file can break another that includes it, so the whole folder is checked.
  pass_filenames: false
  files: (\.(rules|tsv|csv)|(^|/)(pack|ruleengine)\.yaml)$
- id: ruleengine-fmt
  name: ruleengine fmt
  description: Format .rules files.
  entry: ruleengine fmt
  language: python
  files: \.rules$
- id: ruleengine-test
  name: ruleengine test
  description: Run the @test sections of .rules files.
  entry: ruleengine test --allow-none
  language: python
  pass_filenames: false
  files: (\.(rules|tsv|csv)|(^|/)pack\.yaml)$
