apiVersion: api.cerbos.dev/v1
resourcePolicy:
  resource: order
  version: default
  variables:
    local:
      clerk: P.id == "user:ada" && R.id != "4"
  rules:
    - actions: [shop:orders.view]
      effect: EFFECT_ALLOW
      roles: ['*']
      condition: { match: { expr: 'V.clerk || (P.id == "user:bob" && R.id == "1")' } }
    - actions: [shop:orders.refund]
      effect: EFFECT_ALLOW
      roles: ['*']
      condition: { match: { expr: V.clerk } }
    # A deny that asks for a step-up, where the refund would otherwise be allowed.
    - actions: [shop:orders.refund]
      effect: EFFECT_DENY
      roles: ['*']
      condition: { match: { expr: V.clerk && P.attr.iam.current_aal < "aal2" } }
      output: { when: { ruleActivated: '{"acr_values": "aal2"}' } }
