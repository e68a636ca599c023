# docker compose up --build
# The sandbox's passwords are public, so the ports are published on loopback only.
services:
  bxsim:
    build: .
    image: bxsim
    # command: ["--bots", "fast"]
    environment:
      - BXSIM_TOKEN # if it is not set, one is made and printed in the log
    ports:
      - "127.0.0.1:9100:9100" # OTTO
      - "127.0.0.1:9101:9101" # SQF
      - "127.0.0.1:9102:9102" # Top of Market
      - "127.0.0.1:9103:9103" # Depth of Market
      - "127.0.0.1:9104:9104" # FIX
      - "127.0.0.1:9105:9105" # the FIX drop copy
      - "127.0.0.1:9106:9106" # CTI
      - "127.0.0.1:9107:9107" # Glimpse for Top of Market
      - "127.0.0.1:9108:9108" # Glimpse for Depth of Market
      - "127.0.0.1:9180:9180" # the control API
    volumes:
      - data:/data
    restart: unless-stopped
    stop_grace_period: 30s
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  data:
