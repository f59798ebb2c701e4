services:
  toolspan:
    build: .
    restart: unless-stopped
    ports:
      # Set TOOLSPAN_API_KEY before you set TOOLSPAN_BIND to anything else.
      - '${TOOLSPAN_BIND:-127.0.0.1}:${TOOLSPAN_PORT:-8000}:8000'
    env_file:
      # For the variables that config.json refers to.
      - path: .env
        required: false
    environment:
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

volumes:
  data:
