# Forms of the standards that the library leaves out. Each has a published proof.
claims:
  - {scheme: [gcm_long_nonce.bll, gcm_bit_lengths.bll], secure: aead}
  - {scheme: gcm_siv.bll, secure: misuse_resistant}
  - {scheme: [cmc_lists.bll, hctr2_tail.bll], secure: tweakable_prp}
