"""The dashboard's entry point: page configuration and navigation."""

import streamlit as st

from pages.runtime import navigation

st.set_page_config(layout="wide", initial_sidebar_state="auto")
navigation.route().run()
