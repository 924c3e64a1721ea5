app:
  database:
    timeout: 30s
