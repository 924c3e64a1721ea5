app:
  database:
    host: db.prod.shop.example
    pool:
      max-size: 50
      idle-timeout: 5m
  shop:
    carriers:
      - name: standard
        endpoint: https://api.carrier.example/v1
        delivery-time: 3d
      - name: express
        endpoint: https://api.express.example/v2
        delivery-time: 18h
