app:
  database:
    host: localhost
    url: postgres://${app.database.host}/shop
