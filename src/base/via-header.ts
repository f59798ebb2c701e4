/** Lists the gateways that a request has passed through, so that one can recognise its own. */
export const VIA_HEADER = 'x-toolspan-via';
