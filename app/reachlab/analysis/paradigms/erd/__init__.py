"""ERD neurofeedback (Mondini 2019, chapter 2): its calibration, review and comparisons."""
