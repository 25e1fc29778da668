//! Messages of ADCPs.
