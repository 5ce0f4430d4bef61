after: dev
