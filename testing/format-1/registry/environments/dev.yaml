modules: { web: 1.0.0 }
policy: { protected: {} }
