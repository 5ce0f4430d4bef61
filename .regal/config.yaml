project:
  roots: [policies]
