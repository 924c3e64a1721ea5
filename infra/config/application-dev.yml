app:
  database:
    timeout: 30s
    pool:
      max-size: 2
  shop:
    features:
      new-checkout: true
