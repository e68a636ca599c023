"""The grader behind `bxsim certify`. The command and its scripts are public; these modules are not."""
