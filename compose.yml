services:
  toolspan: &gateway
    build: .
    restart: unless-stopped
    ports:
      # Set TOOLSPAN_API_KEY before you set TOOLSPAN_BIND to anything else.
      - '${TOOLSPAN_BIND:-127.0.0.1}:${TOOLSPAN_PORT:-8000}:8000'
    env_file:
      # For the variables that config.json refers to.
      - path: .env
        required: false
    environment: &environment
      TOOLSPAN_API_KEY: ${TOOLSPAN_API_KEY:-}
      OPENAI_BASE_URL: ${OPENAI_BASE_URL:-http://host.docker.internal:11434/v1}
      OPENAI_API_KEY: ${OPENAI_API_KEY:-}
    extra_hosts:
      # Docker Desktop has this name already; Linux does not.
      - host.docker.internal:host-gateway
    volumes:
      - ./config.json:/etc/toolspan/config.json:ro
      - data:/data
    # Running requests get 10 s (network.drain_timeout), and the MCP servers are stopped after that.
    stop_grace_period: 20s

  # Several replicas as one gateway: docker compose --profile cluster up --build -d nginx
  nginx:
    profiles: [cluster]
    image: nginx:stable
    restart: unless-stopped
    ports:
      - '${TOOLSPAN_BIND:-127.0.0.1}:${TOOLSPAN_CLUSTER_PORT:-8080}:8000'
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
    depends_on:
      replica:
        condition: service_healthy
        # nginx looks up the replicas' addresses only when it starts.
        restart: true

  replica:
    <<: *gateway
    profiles: [cluster]
    deploy:
      replicas: ${TOOLSPAN_REPLICAS:-2}
    ports: []
    networks: [default, store]
    environment:
      <<: *environment
      TOOLSPAN_STORAGE_URL: postgres://toolspan:${POSTGRES_PASSWORD:-toolspan}@postgres/toolspan
    volumes:
      - ./config.json:/etc/toolspan/config.json:ro
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    profiles: [cluster]
    image: postgres:17
    restart: unless-stopped
    networks: [store]
    environment:
      POSTGRES_USER: toolspan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-toolspan}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that first sets up the data listens only on a socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, toolspan]
      interval: 2s
      retries: 30

networks:
  store:
    internal: true

volumes:
  data:
  postgres:
