app:
  database:
    host: localhost
    url: postgres://${app.database.host}:${app.database.port:5432}/shop
    user: shop
    timeout: 5s
  shop:
    currency: EUR
    max-upload: 10MB
    carriers:
      - name: sandbox
        endpoint: https://sandbox.carrier.example/v1
        delivery-time: 1d
    features:
      gift-wrap: true
      new-checkout: false
