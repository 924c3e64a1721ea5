app:
  database:
    host: db.shop.example
    max-pool-size: 50
