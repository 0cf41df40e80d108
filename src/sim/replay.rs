//! The paper's delay model: a plan is run step by step and agents are delayed at random.
