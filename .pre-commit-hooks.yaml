- id: mb-check
  name: mb check
  description: Refuse a commit whose marked records, snapshot and migrations disagree.
  entry: mb check --staged
  language: system
  pass_filenames: false
  # A commit that only deletes a header lists no file, and may still drop a table.
  always_run: true
