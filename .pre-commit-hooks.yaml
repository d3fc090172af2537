- id: mb-check
  name: mb check
  description: Refuse a commit whose marked records, snapshot and migrations disagree.
  entry: mb check --staged
  language: system
  # With no stages, a hook also runs at every other type that is installed. Before 3.2, pre-commit knows
  # this stage by no other name.
  stages: [commit]
  pass_filenames: false
  # A commit that only deletes a header lists no file, and may still drop a table.
  always_run: true
