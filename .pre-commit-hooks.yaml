- id: lacuna-check
  name: lacuna check
  description: Check XML documents under their schemas. One that has no schema need only be well-formed.
  entry: lacuna check --project --no-daemon
  language: system
  files: &documents (?i)\.(xml|dita|ditamap|bookmap|dbk|docbook|nxml|jats|xhtml|pom|gpx|xlf|xliff|musicxml|tei|odd|mei|page|ptx|csl)$
  require_serial: true
- id: lacuna-fmt
  name: lacuna fmt
  description: Check that XML documents are formatted.
  entry: lacuna fmt --check --no-daemon
  language: system
  files: *documents
  require_serial: true
